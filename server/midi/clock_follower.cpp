#include "midi/clock_follower.h"

#include <algorithm>
#include <cmath>

namespace carillon::midi {
namespace {

/// A millisecond of jitter over two beats is less than this, and must not keep retuning a synced delay.
constexpr float kLeastChange = 0.003F;

}  // namespace

void ClockFollower::tick(DeviceId device, Frame frame) noexcept {
  if (silent_at(frame)) {
    leader_ = device;
    count_ = 0;
    tempo_.reset();
  }
  if (device != leader_) return;

  const Frame window = std::ssize(ticks_);
  const Frame spanned = std::min(count_, window);
  const Frame frames = frame - ticks_[(count_ - spanned) % window];
  if (spanned >= kTicksPerBeat && frames > 0) {
    const auto heard = static_cast<float>(60.0 * sample_rate_ * spanned / kTicksPerBeat / frames);
    if (!tempo_ || std::abs(heard / *tempo_ - 1) > kLeastChange) tempo_ = heard;
  }
  ticks_[count_++ % window] = frame;
  last_ = frame;
}

std::optional<float> ClockFollower::tempo(Frame now) const noexcept {
  return silent_at(now) ? std::nullopt : tempo_;
}

}  // namespace carillon::midi
