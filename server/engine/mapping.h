// A CC map on the audio thread: turns a controller's movement into a parameter's value, and back.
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

  /// The movement of this map's controller that a message came to, if any.
  std::optional<midi::Movement> movement_in(int channel, const midi::ControllerNews& news) const noexcept;
  /// [audio thread] Where the controller would have to stand to give the present value.
  int position() const noexcept;
  /// [audio thread] Whether it may as well stand there. Many positions give one choice.
  bool agrees_with(int position) const noexcept;

  /// 0..15. Empty for all.
  std::optional<int> channel() const noexcept {
    return channel_ != 0 ? std::optional(channel_ - 1) : std::nullopt;
  }
  int number() const noexcept { return number_; }
  model::CcMode mode() const noexcept { return mode_; }
  bool is_wide() const noexcept {
    return mode_ == model::CcMode::fourteen_bit || mode_ == model::CcMode::nrpn;
  }
  bool is_relative() const noexcept { return mode_ != model::CcMode::absolute && !is_wide(); }
  LiveSettings& settings() const noexcept { return *settings_; }
  model::ParamId parameter() const noexcept { return parameter_->id; }

  bool operator==(const Mapping&) const = default;

 private:
  float highest() const noexcept;
  float value_at(float travel) const noexcept;
  std::optional<float> follow(const midi::Movement& movement) const noexcept;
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
