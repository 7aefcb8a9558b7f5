// What the engine's tests listen for.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "model/patch_rows.h"
#include "rig/rig.h"
#include "support/signal.h"

namespace carillon::test {

using model::BlockType;
using std::numbers::pi;

/// The peak of one full voice on each side.
inline constexpr double kFullVoice = 0.25;

/// The largest step between two samples of a sine.
inline double own_step(double hz, double amplitude = kFullVoice) { return 2 * pi * hz / 48000 * amplitude; }

/// Lets smoothing settle, then listens.
inline std::vector<float> settled(Rig& rig, double seconds = 0.2) {
  rig.run(0.05);
  return rig.run(seconds).left;
}

inline double cents_from(Rig& rig, double key) { return cents(pitch_hz(settled(rig)), key_hz(key)); }

/// Frames of a sine whose harmonic number is given for each.
inline std::vector<float> sine_frames(
    std::initializer_list<std::pair<int, double>> harmonics_and_amplitudes) {
  std::vector<float> samples;
  for (const auto& [harmonic, amplitude] : harmonics_and_amplitudes) {
    const std::vector<float> frame = sine(harmonic, amplitude, 2048, 2048);
    samples.insert(samples.end(), frame.begin(), frame.end());
  }
  return samples;
}

inline SettingList matrix_route(const char* source, const char* target, double depth, int number = 1) {
  const std::string route = "voice/matrix/" + std::to_string(number);
  return {{route + "/source", source}, {route + "/target", target}, {route + "/depth", depth}};
}

}  // namespace carillon::test
