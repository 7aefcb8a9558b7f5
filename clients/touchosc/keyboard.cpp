#include "touchosc/keyboard.h"

#include "touchosc/panels.h"

namespace carillon::touchosc {
namespace {

constexpr int kLowestKey = 36;
constexpr int kKeysInOctave = 12;
constexpr int kKeysInManual = 24;
constexpr int kWhiteKeysInManual = 14;
constexpr double kVelocity = 0.8;

constexpr int kControlChange = 0xB0;
constexpr int kPitchBend = 0xE0;
constexpr int kModWheel = 1;
constexpr int kSustainPedal = 64;
constexpr int kHighestDataByte = 127;

constexpr int kWheelWidth = 80;
constexpr int kPedalHeight = 90;
constexpr int kMargin = 6;
constexpr Colour kBlackKey{0.35, 0.55, 0.95};
constexpr Colour kWheel{0.95, 0.7, 0.25};

/// The control's position is the last of the three bytes.
Osc midi_message(int status, int data) {
  const auto byte = [](int number) { return Partial{"CONSTANT", "INTEGER", std::to_string(number)}; };
  return {"/midi", {byte(status), byte(data), position(kHighestDataByte)}};
}

/// The black keys stand above the white ones, never on them, so that a finger always means one key.
void add_manual(Node& parent, int lowest_key, Rectangle area) {
  const int width = area.width / kWhiteKeysInManual;
  const int black_height = area.height * 2 / 5;
  int x = area.x;
  for (int key = lowest_key; key < lowest_key + kKeysInManual; ++key) {
    const bool black = std::string_view("C D EF G A B")[key % kKeysInOctave] == ' ';
    const Rectangle frame = black
                                ? Rectangle{x - width / 2, area.y, width - 2, black_height - 2}
                                : Rectangle{x, area.y + black_height, width - 2, area.height - black_height};
    Node& pad = parent.children.emplace_back(
        button({"/key/" + std::to_string(key), {position(kVelocity)}}, frame, black ? kBlackKey : kInk));
    pad.properties["grabFocus"] = false;  // A finger may slide from key to key.
    if (key % kKeysInOctave == 0) {
      parent.children.push_back(label("C" + std::to_string(key / kKeysInOctave - 1), frame, 16, kInk));
    }
    if (!black) x += width;
  }
}

Node wheel(const std::string& title, const Osc& message, Rectangle frame, double at_rest) {
  Node box = titled_group(title, frame, kWheel);
  const Rectangle travel{kMargin, kTitleHeight, frame.width - 3 * kMargin,
                         frame.height - kTitleHeight - 2 * kMargin};
  Node& control = box.children.emplace_back(fader(message, travel, kWheel, at_rest));
  control.values.back().springs_back = at_rest > 0;
  return box;
}

}  // namespace

Node keyboard(Rectangle area) {
  Node whole = group("keyboard", area, kBackdrop);
  const int wheel_height = area.height - kPedalHeight;
  whole.children.push_back(
      wheel("Bend", midi_message(kPitchBend, 0), {0, 0, kWheelWidth, wheel_height}, 0.5));
  whole.children.push_back(
      wheel("Mod", midi_message(kControlChange, kModWheel), {kWheelWidth, 0, kWheelWidth, wheel_height}, 0));

  const Rectangle pedal{kMargin, wheel_height + kMargin, 2 * (kWheelWidth - kMargin),
                        kPedalHeight - 2 * kMargin};
  whole.children.push_back(button(midi_message(kControlChange, kSustainPedal), pedal, kWheel));
  whole.children.push_back(label("Sustain", pedal, 16, kInk));

  const int left = 2 * kWheelWidth + kMargin;
  const int height = area.height / 2;
  add_manual(whole, kLowestKey + kKeysInManual, {left, kMargin, area.width - left, height - 2 * kMargin});
  add_manual(whole, kLowestKey, {left, height + kMargin, area.width - left, height - 2 * kMargin});
  return whole;
}

}  // namespace carillon::touchosc
