#include "dsp/effects/delay_line.h"

#include <algorithm>

#include "dsp/effects/samples.h"

namespace carillon::dsp::effects {
namespace {

constexpr std::int32_t kOneFrame = 1 << MovingDelay::kFractionBits;

/// Catmull-Rom between taps[i + 2], at a fraction of 0, and the older taps[i + 1].
void interpolate(const float* __restrict taps, std::int32_t fraction, std::int32_t per_frame, int frames,
                 float* __restrict out) noexcept {
  for (int i = 0; i < frames; ++i, fraction += per_frame) {
    const float t = static_cast<float>(fraction) * (1.0F / kOneFrame);
    const float near = taps[i + 2];
    const float rise = taps[i + 1] - near;
    const float near_slope = 0.5F * (taps[i + 1] - taps[i + 3]);
    const float far_slope = 0.5F * (taps[i] - near);
    const float cubic = near_slope + far_slope - 2 * rise;
    out[i] = near + t * (near_slope + t * (rise - near_slope - cubic + t * cubic));
  }
}

}  // namespace

MovingDelay MovingDelay::between(double from_frames, double to_frames) noexcept {
  return {static_cast<std::int64_t>(from_frames * kOneFrame),
          static_cast<std::int32_t>((to_frames - from_frames) * (double{kOneFrame} / kStepFrames))};
}

DelayLine::DelayLine(int longest_delay_frames)
    : size_(longest_delay_frames + 2 * kRepeated), ring_(size_ + kRepeated), silent_frames_(size_) {}

void DelayLine::clear() noexcept {
  written_frames_ = 0;
  silent_frames_ = size_;
}

void DelayLine::write(const float* samples, int frames) noexcept {
  float* ring = ring_.data();
  if (head_ >= kRepeated && head_ + frames < size_) {
    copy_step(samples, frames, ring + head_);
    head_ += frames;
  } else {
    for (int i = 0; i < frames; ++i) {
      ring[head_] = samples[i];
      if (head_ < kRepeated) ring[size_ + head_] = samples[i];
      if (++head_ == size_) head_ = 0;
    }
  }
  written_frames_ = std::min(written_frames_ + frames, size_);

  int zeros = 0;
  while (zeros < frames && samples[frames - 1 - zeros] == 0) ++zeros;
  silent_frames_ = zeros < frames ? zeros : std::min(silent_frames_ + frames, size_);
}

const float* DelayLine::read(int delay, int frames) noexcept {
  float* first = ring_.data() + (head_ >= delay ? head_ - delay : head_ - delay + size_);
  if (delay > written_frames_) std::fill_n(first, std::min(frames, delay - written_frames_), 0.0F);
  return first;
}

void DelayLine::read(MovingDelay delay, int offset, int frames, float* out) noexcept {
  // While the whole part of the delay holds, the taps lie in a row and the loop needs no gather.
  for (int done = 0; done < frames;) {
    const std::int64_t now = delay.start + std::int64_t{delay.per_frame} * (offset + done);
    const auto whole = static_cast<int>(now >> MovingDelay::kFractionBits);
    const auto fraction = static_cast<std::int32_t>(now & (kOneFrame - 1));

    int run = frames - done;
    const std::int64_t last = fraction + std::int64_t{delay.per_frame} * (run - 1);
    if (last < 0) run = fraction / -delay.per_frame + 1;
    if (last >= kOneFrame) run = (kOneFrame - 1 - fraction) / delay.per_frame + 1;

    interpolate(read(whole + 2 - done, run + 3), fraction, delay.per_frame, run, out + done);
    done += run;
  }
}

}  // namespace carillon::dsp::effects
