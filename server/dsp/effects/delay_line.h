// The recent past of one channel, written and read a step at a time.
#pragma once

#include <cstdint>
#include <vector>

#include "dsp/effects/glide.h"

namespace carillon::dsp::effects {

/// A delay, in frames and their fractions, that changes steadily along one step by less than a frame a frame.
/// It is in fixed point so that each frame's value is exact wherever a call begins.
struct MovingDelay {
  static constexpr int kFractionBits = 30;
  std::int64_t start = 0;
  std::int32_t per_frame = 0;

  static MovingDelay between(double from_frames, double to_frames) noexcept;
  MovingDelay longer_by(int frames) const noexcept {
    return {start + (std::int64_t{frames} << kFractionBits), per_frame};
  }
};

/// No call handles more than kStepFrames frames. Delays count from the frame that will be written next.
class DelayLine {
 public:
  /// Allocates.
  explicit DelayLine(int longest_delay_frames);

  /// Takes no time: what is old is zeroed only when it is read.
  void clear() noexcept;
  void write(const float* samples, int frames) noexcept;

  /// `frames` samples in a row, good until the next write. `delay` is at least `frames`.
  const float* read(int delay, int frames) noexcept;
  /// Interpolates with a cubic. `offset` is the first frame's place in its step. The delay exceeds `frames`.
  void read(MovingDelay delay, int offset, int frames, float* out) noexcept;

  /// How many zeros were written last.
  int silent_frames() const noexcept { return silent_frames_; }
  bool empty() const noexcept { return silent_frames_ == size_; }

 private:
  /// The ring's first samples are repeated after its end, so that no read wraps.
  static constexpr int kRepeated = kStepFrames + 3;

  int size_;
  std::vector<float> ring_;
  int head_ = 0;
  int written_frames_ = 0;  ///< Since clear(), up to size_.
  int silent_frames_;
};

}  // namespace carillon::dsp::effects
