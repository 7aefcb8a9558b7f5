#include "control/tag_clock.h"

#include <algorithm>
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

Frame TagClock::place(TimePoint time) {
  const auto later = placed_.lower_bound(time);
  Frame frame = std::max(frame_for(time), last_placed(time));
  if (later != placed_.end()) frame = std::min(frame, later->second);
  return placed_.emplace_hint(later, time, frame)->second;
}

Frame TagClock::last_placed(TimePoint time) const {
  const auto later = placed_.upper_bound(time);
  return later == placed_.begin() ? kAtOnce : std::prev(later)->second;
}

void TagClock::forget_before(Frame frame) {
  while (!placed_.empty() && placed_.begin()->second < frame) placed_.erase(placed_.begin());
}

void TagClock::forget_from(Frame frame) {
  while (!placed_.empty() && placed_.rbegin()->second >= frame) placed_.erase(std::prev(placed_.end()));
}

Frame TagClock::frame_for(TimePoint time) const {
  return anchor_frame_ +
         std::llround(std::chrono::duration<double>(time - anchor_time_).count() * sample_rate_);
}

}  // namespace carillon::control
