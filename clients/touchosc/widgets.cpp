#include "touchosc/widgets.h"

#include <utility>

namespace carillon::touchosc {
namespace {

// The editor's own numbers for its choices.
constexpr int kRectangleShape = 1;
constexpr int kCircleShape = 2;
constexpr int kCentredText = 2;
constexpr int kToggleOnPress = 2;
constexpr int kRelativeResponse = 1;

/// `own` adds to the properties that every node has, or replaces them.
Node make_node(const std::string& type, const std::string& name, Rectangle frame, Colour colour,
               Properties own) {
  own.insert({{"background", true},
              {"color", colour},
              {"cornerRadius", 4.0},
              {"frame", frame},
              {"grabFocus", false},
              {"interactive", false},
              {"locked", false},
              {"name", name},
              {"orientation", 0},
              {"outline", false},
              {"outlineStyle", 0},
              {"pointerPriority", 0},
              {"shape", kRectangleShape},
              {"visible", true}});
  return {type, std::move(own), {{"touch", "false"}}};
}

Node make_control(const std::string& type, Osc message, Rectangle frame, Colour colour, double initial,
                  Properties own) {
  own.insert({{"grabFocus", true}, {"interactive", true}, {"outline", true}});
  Node control = make_node(type, message.address.substr(1), frame, colour, std::move(own));
  control.values.push_back({"x", decimal(initial)});
  control.messages.push_back(std::move(message));
  return control;
}

Properties with_travel(Properties own) {
  own.insert({{"grid", false}, {"gridSteps", 10}, {"response", kRelativeResponse}, {"responseFactor", 100}});
  return own;
}

Properties of_button(int type) {
  return {{"buttonType", type}, {"press", true}, {"release", true}, {"valuePosition", false}};
}

}  // namespace

Partial position(double full_scale) { return {"VALUE", "FLOAT", "x", full_scale}; }

Node group(const std::string& name, Rectangle frame, Colour colour) {
  return make_node("GROUP", name, frame, colour, {});
}

Node label(const std::string& text, Rectangle frame, int size, Colour colour, const std::string& address) {
  Node node = make_node("LABEL", address.empty() ? text : address.substr(1), frame, colour,
                        {{"background", false},
                         {"font", 0},
                         {"textAlignH", kCentredText},
                         {"textAlignV", kCentredText},
                         {"textClip", true},
                         {"textColor", colour},
                         {"textLength", 0},
                         {"textSize", size}});
  node.values.insert(node.values.begin(), {"text", text});
  if (!address.empty()) {
    node.messages.push_back(
        {.address = address, .arguments = {{"VALUE", "STRING", "text"}}, .sends = false, .receives = true});
  }
  return node;
}

Node button(Osc message, Rectangle frame, Colour colour) {
  return make_control("BUTTON", std::move(message), frame, colour, 0, of_button(0));
}

Node toggle(Osc message, Rectangle frame, Colour colour, bool on) {
  return make_control("BUTTON", std::move(message), frame, colour, on ? 1 : 0, of_button(kToggleOnPress));
}

Node fader(Osc message, Rectangle frame, Colour colour, double initial) {
  return make_control(
      "FADER", std::move(message), frame, colour, initial,
      with_travel({{"bar", true}, {"barDisplay", 0}, {"cursor", true}, {"cursorDisplay", 0}}));
}

Node knob(Osc message, Rectangle frame, Colour colour, double initial, bool centred) {
  return make_control("RADIAL", std::move(message), frame, colour, initial,
                      with_travel({{"centered", centred}, {"inverted", false}, {"shape", kCircleShape}}));
}

Rectangle page_of(Rectangle area) { return {0, kTabBarHeight, area.width, area.height - kTabBarHeight}; }

Node tabbed(const std::string& name, Rectangle area, std::vector<Node> pages) {
  constexpr int kTabTextSize = 16;
  Node node = make_node("PAGER", name, {0, 0, area.width, area.height}, kBackdrop,
                        {{"interactive", true},
                         {"tabLabels", true},
                         {"tabbar", true},
                         {"tabbarDoubleTap", false},
                         {"tabbarSize", kTabBarHeight},
                         {"textSizeOff", kTabTextSize},
                         {"textSizeOn", kTabTextSize}});
  node.values.insert(node.values.begin(), {"page", "0"});
  for (Node& page : pages) {
    page.properties.insert({{"tabColorOff", kPanel},
                            {"tabColorOn", Colour{0.3, 0.3, 0.35}},
                            {"tabLabel", page.properties.at("name")},
                            {"textColorOff", kInk},
                            {"textColorOn", kInk}});
  }
  node.children = std::move(pages);
  Node whole = group(name, area, kBackdrop);
  if (!node.children.empty()) whole.children.push_back(std::move(node));
  return whole;
}

}  // namespace carillon::touchosc
