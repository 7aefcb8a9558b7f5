#include "rt/frame_clock.h"

#include <algorithm>
#include <cmath>

namespace carillon::rt {
namespace {

double seconds_at(FrameClock::TimePoint time) {
  return std::chrono::duration<double>(time.time_since_epoch()).count();
}

}  // namespace

void FrameClock::begin_period(Frame first, int frames, int sample_rate, TimePoint began) noexcept {
  origin_seconds_.store(seconds_at(began) - static_cast<double>(first) / sample_rate);
  sample_rate_.store(sample_rate);
  next_period_.store(first + frames);
  period_.store(frames);
}

void FrameClock::stop() noexcept { period_.store(0); }

Frame FrameClock::frame_for(TimePoint time) const noexcept {
  const int delay = period();
  if (delay == 0) return kAtOnce;
  return std::llround((seconds_at(time) - origin_seconds_.load()) * sample_rate()) + delay;
}

Frame FrameClock::stamp(TimePoint arrived) const noexcept {
  const Frame frame = frame_for(arrived);
  return std::min(frame, next_period_.load() + period() - 1);
}

}  // namespace carillon::rt
