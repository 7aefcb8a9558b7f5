#include "control/tag_clock.h"

#include <cmath>

namespace carillon::control {

TagClock::TimePoint TagClock::steady_time(std::chrono::nanoseconds since_1970) {
  // The thread may be held up between any two of these.
  const auto before = std::chrono::steady_clock::now().time_since_epoch();
  const auto wall = std::chrono::system_clock::now().time_since_epoch();
  const auto after = std::chrono::steady_clock::now().time_since_epoch();
  if (wall_ahead_ < wall - after - kTolerance || wall_ahead_ > wall - before + kTolerance) {
    wall_ahead_ = wall - after;
  }
  return TimePoint(since_1970 - wall_ahead_);
}

void TagClock::follow(const rt::FrameClock& clock, TimePoint now) {
  const Frame frame = clock.frame_for(now);
  if (frame == kAtOnce) return;
  const double allowed = std::chrono::duration<double>(kTolerance).count() * sample_rate_;
  if (sample_rate_ == clock.sample_rate() && std::abs(frame - frame_for(now)) <= std::llround(allowed))
    return;
  anchor_time_ = now;
  anchor_frame_ = frame;
  sample_rate_ = clock.sample_rate();
}

Frame TagClock::frame_for(TimePoint time) const {
  return anchor_frame_ +
         std::llround(std::chrono::duration<double>(time - anchor_time_).count() * sample_rate_);
}

}  // namespace carillon::control
