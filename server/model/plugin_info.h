// What an LV2 plug-in says of itself, as a plain value.
#pragma once

#include <string>
#include <vector>

#include "model/row.h"

namespace carillon::model {

/// A control input.
struct PluginControl {
  std::string symbol;
  std::string name;
  std::string comment;
  Kind kind = Kind::number;
  Unit unit = Unit::none;
  Range range;
  float initial = 0;
  std::vector<std::string> choices;
  bool glides = false;  ///< Whether it may be led through the values between two settings.

  bool operator==(const PluginControl&) const = default;
};

struct PluginInfo {
  std::string uri;
  std::string name;
  bool installed = false;
  bool held = false;  ///< Its problem is that it has been held back.
  /// Why it cannot be played, to follow its name: "is not installed". Empty if it can.
  std::string problem;
  int revision = 0;  ///< Rises when its files change while this program runs.
  int audio_inputs = 0;
  int audio_outputs = 0;
  bool midi_input = false;
  std::vector<PluginControl> controls;

  bool operator==(const PluginInfo&) const = default;
};

}  // namespace carillon::model
