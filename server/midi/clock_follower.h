// Reads a tempo from MIDI clock.
#pragma once

#include <array>
#include <optional>

#include "midi/device_state.h"
#include "rt/frame.h"

namespace carillon::midi {

/// The first device to send clock leads until it falls silent.
class ClockFollower {
 public:
  explicit ClockFollower(int sample_rate) noexcept : sample_rate_(sample_rate) {}

  void tick(DeviceId device, Frame frame) noexcept;
  /// Beats a minute. Empty before a whole beat has been heard, and half a second after the last tick.
  std::optional<float> tempo(Frame now) const noexcept;

 private:
  static constexpr int kTicksPerBeat = 24;

  bool silent_at(Frame frame) const noexcept { return count_ == 0 || frame - last_ > sample_rate_ / 2; }

  int sample_rate_;
  DeviceId leader_ = 0;
  std::array<Frame, 2 * kTicksPerBeat> ticks_{};
  Frame count_ = 0;
  Frame last_ = 0;
  std::optional<float> tempo_;
};

}  // namespace carillon::midi
