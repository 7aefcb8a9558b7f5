// Turns the times of timed commits into frames. Reading the clocks afresh for each would add their jitter to
// it, so one reading is kept for as long as it is near the truth: commits then keep their distance exactly.
#pragma once

#include <chrono>

#include "rt/frame_clock.h"

namespace carillon::control {

class TagClock {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;
  /// How far a clock may drift from the reading that is kept.
  static constexpr std::chrono::microseconds kTolerance{500};

  /// A time by the wall clock as it is now, as a time that no later step of that clock moves.
  TimePoint steady_time(std::chrono::nanoseconds since_1970);

  /// While audio runs, before each round of frame_for().
  void follow(const rt::FrameClock& clock, TimePoint now);
  Frame frame_for(TimePoint time) const;

 private:
  std::chrono::nanoseconds wall_ahead_{};
  TimePoint anchor_time_;
  Frame anchor_frame_ = 0;
  int sample_rate_ = 0;
};

}  // namespace carillon::control
