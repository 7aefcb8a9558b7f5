// A CC map on the audio thread: turns a controller's movement into a parameter's value.
#pragma once

#include <optional>

#include "engine/graph/live_settings.h"
#include "midi/channel_state.h"
#include "model/path.h"

namespace carillon::engine {

class Mapping {
 public:
  /// [control thread] `settings` holds the parameter at `address`.
  Mapping(const model::CcMap& map, const model::Address& address, LiveSettings& settings);

  /// [audio thread] The value that a controller message on `channel` (0..15) asks for, if it is this map's.
  std::optional<float> value_for(int channel, const midi::ControllerNews& news) const noexcept;

  LiveSettings& settings() const noexcept { return *settings_; }
  model::ParamId parameter() const noexcept { return parameter_->id; }

 private:
  float value_at(float travel) const noexcept;
  std::optional<float> follow(const midi::Movement& movement, float highest) const noexcept;
  float nudge(int steps) const noexcept;

  LiveSettings* settings_;
  const model::Parameter* parameter_;
  int channel_;
  int number_;
  model::CcMode mode_;
  bool soft_takeover_;
  // The values at the two ends of the controller's travel. Between them it follows the parameter's fader.
  float first_;
  float last_;
};

}  // namespace carillon::engine
