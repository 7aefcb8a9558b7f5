// Two channels of samples that a test owns.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/signal.h"

namespace carillon::test {

struct Sound {
  std::vector<float> left;
  std::vector<float> right;

  static Sound mono(const std::vector<float>& samples) { return {samples, samples}; }
  static Sound silence(std::size_t frames) { return mono(std::vector<float>(frames)); }
  static Sound impulse(std::size_t frames) {
    Sound sound = silence(frames);
    sound.left[0] = sound.right[0] = 1;
    return sound;
  }
  /// Even noise, the same on every machine, with other samples on each side.
  static Sound noise(std::size_t frames, float amplitude) {
    Sound sound = silence(frames);
    std::uint32_t state = 1;
    for (float* samples : {sound.left.data(), sound.right.data()}) {
      for (std::size_t i = 0; i < frames; ++i) {
        state = state * 1664525 + 1013904223;
        samples[i] = amplitude * 0x1p-31F * static_cast<float>(static_cast<std::int32_t>(state));
      }
    }
    return sound;
  }

  void append(const Sound& more) {
    left.insert(left.end(), more.left.begin(), more.left.end());
    right.insert(right.end(), more.right.begin(), more.right.end());
  }
  bool finite() const { return all_finite(left) && all_finite(right); }
  double peak() const { return std::max(test::peak(left), test::peak(right)); }
  double largest_step() const { return std::max(test::largest_step(left), test::largest_step(right)); }
  double distance_to(const Sound& other) const {
    return largest_difference(left, other.left) + largest_difference(right, other.right);
  }
};

}  // namespace carillon::test
