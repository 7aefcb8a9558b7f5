// A wavetable as the oscillators read it: each frame at every level of band-limiting.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace carillon::dsp {

class Wavetable {
 public:
  static constexpr std::size_t kMaxFrames = 512;
  static constexpr int kFrameSize = 2048;
  /// Each frame has one sample before it and two after, so that a four-point read needs no wrap test.
  static constexpr int kPadding = 3;
  /// The highest harmonic of each level: 1,024 over 2^(level / 2), rounded down.
  static constexpr std::array kHarmonicCaps{1023, 724, 512, 362, 256, 181, 128, 90, 64, 45,
                                            32,   22,  16,  11,  8,   5,   4,   2,  2,  1};
  static constexpr int kLevels = kHarmonicCaps.size();

  struct Level {
    std::size_t offset = 0;  ///< Of its first frame's padding, in the table's samples.
    int size_bits = 0;       ///< A level with few harmonics has shorter frames.

    int size() const noexcept { return 1 << size_bits; }
    int stride() const noexcept { return size() + kPadding; }
  };

  /// Slow: not for the audio or the control thread. `samples` holds 1 to kMaxFrames frames of
  /// `frame_size` samples each, which may be any length from 2 up. DC is removed; levels are not normalised.
  Wavetable(std::span<const float> samples, std::size_t frame_size);

  int frames() const noexcept { return frames_; }
  const Level& level(int index) const noexcept { return levels_[index]; }
  /// The level's frames, one after another, each with its padding.
  const float* samples(const Level& of) const noexcept { return samples_.data() + of.offset; }
  std::size_t bytes() const noexcept { return samples_.size() * sizeof(float); }

 private:
  int frames_;
  std::array<Level, kLevels> levels_;
  std::vector<float> samples_;
};

}  // namespace carillon::dsp
