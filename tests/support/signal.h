// Measurements of sound, in the units that a musician would use.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace carillon::test {

using Samples = std::span<const float>;

// A NaN among the samples makes each of these four NaN, which passes no comparison.
double peak(Samples samples);
double rms(Samples samples);
/// Between neighbouring samples: the measure of a click.
double largest_step(Samples samples);
/// Infinite if the lengths differ.
double largest_difference(Samples a, Samples b);

/// The index of the first sample whose size is above `threshold`.
std::optional<std::size_t> first_sound(Samples samples, double threshold = 0);
/// The index of the last one.
std::optional<std::size_t> last_sound(Samples samples, double threshold = 0);

bool all_finite(Samples samples);
bool no_subnormal(Samples samples);

/// Of an amplitude. Zero gives minus infinity.
double to_db(double amplitude);
double from_db(double decibels);
/// How far `hz` is above `reference_hz`.
double cents(double hz, double reference_hz);
/// Equal temperament, with key 69 at 440 Hz.
double key_hz(double key);

std::vector<float> sine(double hz, double amplitude, std::size_t frames, double sample_rate = 48000);

// The rest look through a Kaiser window of beta 20, whose side lobes lie below -150 dB. Its main lobe is
// wide: partials must be 7 / (length in seconds) Hz apart, and as far from 0 Hz.

/// The peak amplitude of the sine at `hz`.
double amplitude_at(Samples samples, double hz, double sample_rate = 48000);

/// The frequency of the strongest partial, within 0.01 cent for a steady one. 0 for silence.
double pitch_hz(Samples samples, double sample_rate = 48000);
/// The same, among the partials from `low_hz` to `high_hz`.
double pitch_hz_between(Samples samples, double low_hz, double high_hz, double sample_rate = 48000);

struct Partial {
  double hz = 0;
  double amplitude = 0;
};

/// The strongest peak below 20 kHz that is neither a multiple of `fundamental_hz` nor DC: the worst alias.
/// Its floor is about 135 dB under the signal.
Partial strongest_non_harmonic(Samples samples, double fundamental_hz, double sample_rate = 48000);

/// The mean frequency of the spectrum, weighted by amplitude: the measure of brightness.
double centroid_hz(Samples samples, double sample_rate = 48000);

}  // namespace carillon::test
