#include "touchosc/layout.h"

#include <algorithm>
#include <array>
#include <span>

#include "touchosc/keyboard.h"
#include "touchosc/panels.h"

namespace carillon::touchosc {
namespace {

constexpr int kWidth = 1200;
constexpr int kPagerHeight = 744;
constexpr int kFooterHeight = 56;
/// As many as leave room for their names, side by side.
constexpr std::size_t kUnitsInBank = 10;

constexpr Colour kAmber{0.95, 0.7, 0.25};
constexpr Colour kTeal{0.25, 0.8, 0.75};
constexpr Colour kGreen{0.5, 0.85, 0.4};
constexpr Colour kViolet{0.72, 0.58, 1};
constexpr Colour kRed{1, 0.35, 0.3};

/// Which of a patch's parameters are worth a place on one screen. All else about them comes from the table.
struct Section {
  const char* title;
  Colour colour;
  const char* branch;
  std::vector<std::string> keys;
};

const std::vector<Section>& sections() {
  static const std::vector<std::string> adsr{"attack", "decay", "sustain", "release"};
  static const std::vector<Section> all{
      {"Oscillator 1",
       kAmber,
       "/voice/oscillator1/",
       {"waveform", "level", "octave", "detune_cents", "position", "warp/pulse_width"}},
      {"Unison", kAmber, "/voice/oscillator1/unison/", {"voices", "detune_cents", "stereo_spread"}},
      {"Voices", kViolet, "/polyphony/", {"mode", "glide", "max_voices"}},
      {"Oscillator 2",
       kAmber,
       "/voice/oscillator2/",
       {"enabled", "waveform", "mix", "octave", "semitone", "detune_cents", "position", "sync"}},
      {"Amplifier envelope", kGreen, "/voice/amp_env/", adsr},
      {"Filter",
       kTeal,
       "/voice/filter/",
       {"enabled", "mode", "slope", "cutoff", "resonance", "env_depth", "key_tracking", "drive"}},
      {"Filter envelope", kGreen, "/voice/filter_env/", adsr},
      {"LFO",
       kViolet,
       "/voice/lfo/",
       {"enabled", "waveform", "frequency", "tempo_sync", "beats", "destinations/1/target",
        "destinations/1/depth"}},
      {"Pitch envelope", kGreen, "/voice/pitch_env/", {"attack", "decay", "sustain", "release", "depth"}},
      {"FM",
       kAmber,
       "/voice/fm/",
       {"enabled", "algorithm", "feedback", "operator1/level", "operator2/level", "operator3/level",
        "operator4/level", "operator5/level", "operator6/level"}},
      {"Response", kViolet, "/", {"velocity_curve", "voice/pitch", "voice/key_tracking"}},
  };
  return all;
}

/// A block, and those of its parameters that have a place on a fader.
struct Unit {
  const v1::Block* block;
  std::vector<Dial> dials;

  bool is_part() const { return block->path().starts_with("/part/"); }
  bool is_in_mixer() const { return is_part() || block->type() == "gain"; }
  /// Null if there is none.
  const Dial* find(const std::string& key) const {
    const auto found = std::ranges::find(dials, block->path() + key, &Dial::path);
    return found != dials.end() ? &*found : nullptr;
  }
};

Node play_page(const v1::Structure& structure, const Describe& describe, Rectangle area) {
  constexpr int kMacrosHeight = 170;
  std::vector<Panel> panels{{"Scene", kTeal, dials_under(describe, "/tempo")}};
  panels[0].dials.push_back(dials_under(describe, "/tempo_source").at(0));
  if (!structure.macros().empty()) panels.push_back({"Macros", kViolet, dials_under(describe, "/macro")});
  Node page = group("Play", area, kBackdrop);
  page.children = {arrange("macros", panels, {0, 0, area.width, kMacrosHeight}),
                   keyboard({0, kMacrosHeight, area.width, area.height - kMacrosHeight})};
  return page;
}

std::vector<Panel> sound_panels(const Unit& part) {
  std::vector<Panel> panels{{"Plug-in", kAmber}};
  std::ranges::copy_if(part.dials, std::back_inserter(panels[0].dials),
                       [&](const Dial& dial) { return dial.path.starts_with(part.block->path() + "/lv2/"); });
  for (const Section& section : sections()) {
    Panel& panel = panels.emplace_back(Panel{section.title, section.colour});
    for (const std::string& key : section.keys) {
      const Dial* dial = part.find(section.branch + key);
      if (dial == nullptr) continue;
      panel.dials.push_back(*dial);
      if (key.ends_with("/level")) panel.dials.back().caption = key.substr(0, key.find('/'));
    }
  }
  return panels;
}

Node sound_bank(const std::string& name, std::span<const Unit> parts, Rectangle area) {
  std::vector<Node> pages;
  for (const Unit& part : parts)
    pages.push_back(arrange(part.block->name(), sound_panels(part), page_of(area)));
  return tabbed(name, area, std::move(pages));
}

Node effects_page(const std::vector<Unit>& units, Rectangle area) {
  constexpr std::array kColours{kTeal, kAmber, kViolet, kGreen};
  std::vector<Panel> panels;
  for (const Unit& unit : units) {
    if (unit.is_in_mixer()) continue;
    panels.push_back({unit.block->name(), kColours.at(panels.size() % kColours.size()), unit.dials});
  }
  return arrange("Effects", panels, area);
}

Node mixer_strip(const Unit& unit, Rectangle frame) {
  constexpr int kKnobCellHeight = 120;
  constexpr int kInset = 8;
  const Colour colour = unit.is_part() ? kGreen : kTeal;
  const int top = kTitleHeight + kKnobCellHeight;
  Node strip = titled_group(unit.block->name(), frame, colour);
  if (const Dial* upper = unit.find(unit.is_part() ? "/pan" : "/bypass")) {
    add_dial(strip, *upper, {0, kTitleHeight, frame.width - kInset, kKnobCellHeight}, colour);
  }
  if (const Dial* level = unit.find("/level")) {
    add_dial(strip, *level, {0, top, frame.width - kInset, frame.height - top - kInset}, colour,
             Travel::upright);
  }
  return strip;
}

Node mixer_bank(const std::string& name, std::span<const Unit> units, Rectangle area) {
  const int width = area.width / static_cast<int>(kUnitsInBank);
  Node bank = group(name, area, kBackdrop);
  int x = 0;
  for (const Unit& unit : units) {
    bank.children.push_back(mixer_strip(unit, {x, 0, width, area.height}));
    x += width;
  }
  return bank;
}

/// Shows the units that belong there: as one bank if they fit, or else with a tab for each bank.
Node in_banks(const std::string& name, std::vector<Unit> units, bool (Unit::*belongs)() const, Rectangle area,
              Node (*make_bank)(const std::string&, std::span<const Unit>, Rectangle)) {
  std::erase_if(units, [&](const Unit& unit) { return !(unit.*belongs)(); });
  if (units.size() <= kUnitsInBank) return make_bank(name, units, area);
  std::vector<Node> banks;
  for (std::span rest(units); !rest.empty();) {
    const std::span bank = rest.first(std::min(rest.size(), kUnitsInBank));
    const std::string last = bank.size() > 1 ? " to " + bank.back().block->name() : "";
    banks.push_back(make_bank(bank.front().block->name() + last, bank, page_of(area)));
    rest = rest.subspan(bank.size());
  }
  return tabbed(name, area, std::move(banks));
}

Node footer(int reply_port) {
  Node bar = group("footer", {0, kPagerHeight, kWidth, kFooterHeight}, kPanel);
  const auto add = [&](const std::string& caption, int x, Colour colour, std::vector<Osc> messages) {
    const Rectangle frame{x, 4, 140, kFooterHeight - 8};
    bar.children.emplace_back(button(messages[0], frame, colour)).messages = std::move(messages);
    bar.children.push_back(label(caption, frame, 16, kInk));
  };
  // Pressed, the button's value is the port. Its release sends 0, which the server ignores.
  const Partial port = position(reply_port);
  add("Connect", 6, kGreen, {{"/subscribe/norm", {port}}, {"/subscribe/label", {port}}});
  add("Undo", kWidth / 2 - 146, kInk, {{"/undo", {position()}}});
  add("Redo", kWidth / 2 + 6, kInk, {{"/redo", {position()}}});
  add("Panic", kWidth - 146, kRed, {{"/panic", {position()}}});
  return bar;
}

}  // namespace

std::string make_layout(const v1::Structure& structure, const Describe& describe, int reply_port) {
  std::vector<Unit> units;
  for (const v1::Block& block : structure.blocks()) {
    if (block.type() != "output") units.push_back({&block, dials_under(describe, block.path())});
  }
  const Rectangle frame{0, 0, kWidth, kPagerHeight};
  const Rectangle area = page_of(frame);
  std::vector<Node> pages;
  pages.push_back(play_page(structure, describe, area));
  pages.push_back(in_banks("Sound", units, &Unit::is_part, area, sound_bank));
  pages.push_back(effects_page(units, area));
  pages.push_back(in_banks("Mix", units, &Unit::is_in_mixer, area, mixer_bank));

  Node root = group("Carillon", {0, 0, kWidth, kPagerHeight + kFooterHeight}, kBackdrop);
  root.children.push_back(tabbed("pages", frame, std::move(pages)));
  root.children.push_back(footer(reply_port));
  return to_file(root);
}

}  // namespace carillon::touchosc
