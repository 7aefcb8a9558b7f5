#include "recipes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace carillon::tables {
namespace {

using Harmonic = std::complex<double>;
constexpr double kPi = std::numbers::pi;

double turn(double cycles) { return std::sin(2 * kPi * cycles); }
double bell_curve(double distance) { return std::exp(-distance * distance); }

/// A fixed number from 0 to 1 for each pair, with no pattern that the ear can find.
double scatter(int number, int draw) {
  std::uint32_t bits = number * 0x9E3779B1U + draw * 0x85EBCA6BU;
  bits = (bits ^ (bits >> 15)) * 0x2C1B3C6DU;
  bits = (bits ^ (bits >> 12)) * 0x297A2D39U;
  return (bits ^ (bits >> 15)) * 0x1p-32;
}

/// Spreads the phases, so that a narrow spectrum does not make a tall spike. A harmonic has the same phase in
/// every frame, so that blending frames cancels nothing.
Harmonic dispersed(double amplitude, int number) {
  return amplitude * std::polar(1.0, kPi * (number * number - 1) / 23);
}

/// Goes through `stops` values in straight lines.
template <class Stop>
auto through(int stops, double position, Stop stop) {
  const int before = std::min(static_cast<int>(position * (stops - 1)), stops - 2);
  const double share = position * (stops - 1) - before;
  return stop(before) * (1 - share) + stop(before + 1) * share;
}

Harmonic basic(double position, int n) {
  const double odd = n % 2;
  const std::array shapes{n == 1 ? 1.0 : 0.0, odd * (n % 4 == 1 ? 1 : -1) / (n * n), odd / n, 1.0 / n};
  return through(shapes.size(), position, [&](int stop) { return shapes[stop]; });
}

Harmonic pulse(double position, int n) { return {0, std::sin(kPi * n * std::lerp(0.5, 0.07, position)) / n}; }

Harmonic harmonics(double position, int n) { return bell_curve(n / (0.8 * std::exp2(7.5 * position))) / n; }

Harmonic hollow(double position, int n) {
  return dispersed(n % 2 * std::pow(n, std::lerp(-3.0, -0.7, position)), n);
}

Harmonic resonant(double position, int n) {
  const double ratio = n / std::exp2(1 + 4.5 * position);
  return 1.0 / n / std::abs(Harmonic(1 - ratio * ratio, ratio / 7));
}

Harmonic comb(double position, int n) { return std::abs(std::cos(kPi * (n - 1) * 0.24 * position)) / n; }

/// A sawtooth that runs 1 to 8 times as fast and restarts each cycle: a ramp, and a step at each reset.
Harmonic sync(double position, int n) {
  const double ratio = std::exp2(3 * position);
  Harmonic steps = ratio - std::ceil(ratio) + 1;
  for (int reset = 1; reset < ratio; ++reset) steps += std::polar(1.0, -2 * kPi * n * reset / ratio);
  return steps / static_cast<double>(n);
}

/// Nine drawbars' worth of harmonics, pulled out from the lowest up.
Harmonic organ(double position, int n) {
  constexpr std::array kBars{1, 2, 3, 4, 6, 8, 10, 12, 16};
  const auto bar = std::ranges::find(kBars, n) - kBars.begin();
  if (bar == std::ssize(kBars)) return 0;
  return dispersed(std::clamp(8 * position + 1 - bar, 0.0, 1.0) / std::pow(n, 0.3), n);
}

/// A, E, I, O, U, with the formants where they lie for a note near C3.
Harmonic vowels(double position, int n) {
  constexpr std::array<std::array<double, 3>, 5> kFormantsHz{
      {{730, 1100, 2450}, {500, 1850, 2500}, {280, 2250, 3000}, {480, 830, 2450}, {310, 780, 2250}}};
  const double hz = 130.8 * n;
  double amplitude = 0.5 / (n * n);
  for (int formant = 0; formant < 3; ++formant) {
    const double centre_hz = through(5, position, [&](int vowel) { return kFormantsHz[vowel][formant]; });
    const double distance = (hz - centre_hz) / (70 + 0.03 * centre_hz);
    amplitude += std::pow(0.45, formant) / (1 + distance * distance);
  }
  return dispersed(amplitude, n);
}

Harmonic formant(double position, int n) {
  const double peak = bell_curve((std::log2(n) - 1 - 4.5 * position) / 0.35) / std::sqrt(n);
  return dispersed(0.5 / (n * n) + peak, n);
}

/// A string plucked a seventh of the way along, from the moment of the pluck until only the fundamental is
/// left.
Harmonic string(double position, int n) {
  return std::sin(kPi * n / 7.3) / std::pow(n, 1.25) * std::exp(-0.9 * position * position * (n - 1));
}

/// A reed, blown harder and harder: the even harmonics come in and the spectrum's knee rises.
Harmonic reed(double position, int n) {
  const double evenness = n % 2 == 0 ? std::min(1.0, 0.04 * n * position + position * position) : 1;
  return dispersed(evenness / std::pow(n, 0.6) / (1 + std::pow(n / (4 + 9 * position), 3)), n);
}

/// Only the square numbers, which the ear takes for the partials of a struck bar.
Harmonic glass(double position, int n) {
  const double root = std::round(std::sqrt(n));
  return root * root == n ? dispersed(std::pow(0.08 + 0.62 * position, root - 1), n) : 0;
}

/// The fundamental and the prime numbers.
Harmonic metal(double position, int n) {
  for (int divisor = 2; divisor * divisor <= n; ++divisor) {
    if (n % divisor == 0) return 0;
  }
  return dispersed(std::exp(-n / (3 + 70 * position * position)) / std::sqrt(n), n);
}

Harmonic octaves(double position, int n) {
  double sawtooths = 0;
  for (int octave = 0; octave < 4 && n % (1 << octave) == 0; ++octave) {
    sawtooths += std::clamp(3 * position + 1 - octave, 0.0, 1.0) * std::pow(1.6, octave);
  }
  return sawtooths / n;
}

/// Wanders through six chance spectra.
Harmonic drift(double position, int n) {
  const double weight = through(6, position, [&](int stop) { return std::pow(scatter(n, stop), 3); });
  return dispersed((n == 1 ? 0.7 : 1.6 * weight) / std::pow(n, 0.95), n);
}

double fm(double position, double phase) { return turn(phase + 0.9 * position * turn(2 * phase)); }

double growl(double position, double phase) {
  const double modulator = turn(3 * phase + 0.35 * position * turn(7 * phase));
  return 0.6 * turn(phase) + std::tanh(2 * turn(phase + (0.05 + 0.6 * position) * modulator));
}

double fold(double position, double phase) {
  return turn((0.2 + 1.8 * position) * turn(phase) + 0.08 * position);
}

double drive(double position, double phase) {
  return std::tanh(std::exp2(5.5 * position - 1) * (turn(phase) + 0.3 * position));
}

constexpr auto kRecipes = std::to_array<Recipe>({
    {"basic", basic},          {"comb", comb},           {"drift", drift},     {"drive", nullptr, drive},
    {"fm", nullptr, fm},       {"fold", nullptr, fold},  {"formant", formant}, {"glass", glass},
    {"growl", nullptr, growl}, {"harmonics", harmonics}, {"hollow", hollow},   {"metal", metal},
    {"octaves", octaves},      {"organ", organ},         {"pulse", pulse},     {"reed", reed},
    {"resonant", resonant},    {"string", string},       {"sync", sync},       {"vowels", vowels},
});

}  // namespace

std::span<const Recipe> recipes() { return kRecipes; }

}  // namespace carillon::tables
