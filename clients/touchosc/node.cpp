#include "touchosc/node.h"

#include <zlib.h>

#include <array>
#include <charconv>
#include <new>
#include <string_view>

namespace carillon::touchosc {
namespace {

/// Every one of the app's connections, so that it does not matter which the user sets up.
constexpr std::string_view kAllConnections = "11111";

/// Names are the user's. What XML cannot hold at all becomes a question mark.
std::string escaped(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const bool noncharacter = text.starts_with("\xEF\xBF\xBE") || text.starts_with("\xEF\xBF\xBF");
    const char letter = noncharacter || static_cast<unsigned char>(text[0]) < ' ' ? '?' : text[0];
    text.remove_prefix(noncharacter ? 3 : 1);
    switch (letter) {
      case '<': safe += "&lt;"; break;
      case '>': safe += "&gt;"; break;
      case '&': safe += "&amp;"; break;
      default: safe += letter;
    }
  }
  return safe;
}

std::string element(std::string_view tag, std::string_view content) {
  return std::string("<").append(tag).append(">").append(content).append("</").append(tag).append(">");
}

struct PropertyText {
  std::string operator()(bool on) const { return on ? "1" : "0"; }
  std::string operator()(int number) const { return std::to_string(number); }
  std::string operator()(double number) const { return decimal(number); }
  std::string operator()(const std::string& text) const { return escaped(text); }
  std::string operator()(const Rectangle& frame) const {
    return element("x", decimal(frame.x)) + element("y", decimal(frame.y)) +
           element("w", decimal(frame.width)) + element("h", decimal(frame.height));
  }
  std::string operator()(const Colour& colour) const {
    return element("r", decimal(colour.red)) + element("g", decimal(colour.green)) +
           element("b", decimal(colour.blue)) + element("a", decimal(colour.alpha));
  }
};

std::string xml_of(const Properties::value_type& property) {
  constexpr std::string_view kTypeLetters = "bifsrc";  // In the order of Property's alternatives.
  return std::string("<property type='") + kTypeLetters[property.second.index()] + "'>" +
         element("key", property.first) + element("value", std::visit(PropertyText{}, property.second)) +
         "</property>";
}

std::string xml_of(const Value& value) {
  return element("value", element("key", value.key) + element("locked", "0") +
                              element("lockedDefaultCurrent", value.key == "text" ? "1" : "0") +
                              element("default", escaped(value.initial)) +
                              element("defaultPull", value.springs_back ? "100" : "0"));
}

std::string xml_of(const Partial& partial) {
  return element("partial", element("type", partial.type) + element("conversion", partial.conversion) +
                                element("value", escaped(partial.value)) + element("scaleMin", "0") +
                                element("scaleMax", decimal(partial.full_scale)));
}

std::string xml_of(const Osc& message);

/// Nothing if there are no items.
template <class Items>
std::string list_of(std::string_view tag, const Items& items) {
  std::string content;
  for (const auto& item : items) content += xml_of(item);
  return content.empty() ? "" : element(tag, content);
}

std::string xml_of(const Osc& message) {
  const std::string trigger = element("trigger", element("var", "x") + element("condition", "ANY"));
  return element("osc", element("enabled", "1") + element("send", message.sends ? "1" : "0") +
                            element("receive", message.receives ? "1" : "0") + element("feedback", "0") +
                            element("connections", kAllConnections) +
                            (message.sends ? element("triggers", trigger) : "") +
                            element("path", xml_of(Partial{"CONSTANT", "STRING", message.address})) +
                            list_of("arguments", message.arguments));
}

void append_node(const Node& node, int& nodes_before, std::string& xml) {
  constexpr std::size_t kDigitsAtEndOfUuid = 12;
  const std::string number = std::to_string(nodes_before++);
  xml += "<node ID='ca411107-0000-4000-8000-" + std::string(kDigitsAtEndOfUuid - number.size(), '0') +
         number + "' type='" + node.type + "'>";
  xml += list_of("properties", node.properties) + list_of("values", node.values) +
         list_of("messages", node.messages);
  if (!node.children.empty()) {
    xml += "<children>";
    for (const Node& child : node.children) append_node(child, nodes_before, xml);
    xml += "</children>";
  }
  xml += "</node>";
}

}  // namespace

std::string decimal(double number) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), number).ptr};
}

std::string to_file(const Node& root) {
  std::string xml = "<?xml version='1.0' encoding='UTF-8'?><lexml version='3'>";
  int nodes = 0;
  append_node(root, nodes, xml);
  xml += "</lexml>";

  uLongf size = compressBound(xml.size());
  std::string file(size, '\0');
  if (compress(reinterpret_cast<Bytef*>(file.data()), &size, reinterpret_cast<const Bytef*>(xml.data()),
               xml.size()) != Z_OK) {
    throw std::bad_alloc();  // With room for the worst case, nothing else can go wrong.
  }
  file.resize(size);
  return file;
}

}  // namespace carillon::touchosc
