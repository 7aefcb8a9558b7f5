// Turns the times of timed commits into frames. Reading the clocks afresh for each would add their jitter to
// it, so one reading is kept for as long as it is near the truth: commits then keep their distance exactly.
#pragma once

#include <chrono>
#include <map>

#include "rt/frame_clock.h"

namespace carillon::control {

class TagClock {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;
  /// How far a clock may drift from the reading that is kept.
  static constexpr std::chrono::microseconds kTolerance{500};

  /// A time by the wall clock as it is now, as a time that no later step of that clock moves.
  TimePoint steady_time(std::chrono::nanoseconds since_1970);

  /// While audio runs, before each round of place().
  void follow(const rt::FrameClock& clock, TimePoint now);
  /// The frame for a time. Audio that drops out falls behind the clock, and a later reading would put a
  /// note's end before its start: so the frame stays between those given to the times around it.
  Frame place(TimePoint time);
  /// The last frame given to a time up to this one; kAtOnce if all of those have been forgotten.
  Frame last_placed(TimePoint time) const;
  void forget_before(Frame frame);
  void forget_from(Frame frame);

 private:
  Frame frame_for(TimePoint time) const;

  std::map<TimePoint, Frame> placed_;  ///< The frames rise with the times.
  std::chrono::nanoseconds wall_ahead_{};
  TimePoint anchor_time_;
  Frame anchor_frame_ = 0;
  int sample_rate_ = 0;
};

}  // namespace carillon::control
