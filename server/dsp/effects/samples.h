// Small pieces of arithmetic that several effects share.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numbers>

#include "dsp/effects/glide.h"

namespace carillon::dsp::effects {

using StepSamples = std::array<float, kStepFrames>;

inline constexpr float kPi = std::numbers::pi_v<float>;

/// Whatever feeds back is cut to zero below -160 dB, so that every tail ends.
inline float flushed(float sample) noexcept { return std::abs(sample) < 1e-8F ? 0 : sample; }

/// At most a step. A whole one, which is usual, is copied in line: a call would cost more than the copy.
inline void copy_step(const float* from, int frames, float* to) noexcept {
  if (frames == kStepFrames) {
    std::memcpy(to, from, sizeof(StepSamples));
  } else {
    std::copy_n(from, frames, to);
  }
}

inline int frames_in(double seconds, int sample_rate) noexcept {
  return static_cast<int>(std::lround(seconds * sample_rate));
}

/// The share of the way to its input that a one-pole low-pass goes in a frame.
inline float one_pole_share(float cutoff_hz, int sample_rate) noexcept {
  return -std::expm1(-2 * kPi * cutoff_hz / static_cast<float>(sample_rate));
}

/// A slow wave from -1 to 1, close to a sine, whose phase follows from the frame's number.
class Sway {
 public:
  /// The phase goes on from where it is at `now`.
  void set_rate(double hz, int sample_rate, Frame now) noexcept {
    const auto increment = static_cast<std::uint32_t>(hz / sample_rate * kCycle);
    origin_ += (increment_ - increment) * static_cast<std::uint32_t>(now);
    increment_ = increment;
  }
  /// Where in its cycle, 0..1, the wave was on frame 0.
  void set_origin(double phase) noexcept { origin_ = static_cast<std::uint32_t>(phase * kCycle); }

  float at(Frame frame) const noexcept {
    const auto phase = static_cast<std::int32_t>(origin_ + increment_ * static_cast<std::uint32_t>(frame));
    const float triangle = std::abs(static_cast<float>(phase)) * static_cast<float>(4 / kCycle) - 1;
    return triangle * (1.5F - 0.5F * triangle * triangle);
  }

 private:
  static constexpr double kCycle = 0x1p32;
  std::uint32_t origin_ = 0;
  std::uint32_t increment_ = 0;
};

}  // namespace carillon::dsp::effects
