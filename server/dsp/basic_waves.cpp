#include "dsp/basic_waves.h"

#include <cmath>
#include <numbers>

namespace carillon::dsp {
namespace {

using std::numbers::pi;
constexpr int kSize = Wavetable::kFrameSize;

/// Sums a Fourier series of sines. Sampling the ideal wave instead would alias.
template <class Amplitude>
Wavetable from_series(const Amplitude& amplitude_of) {
  std::vector<double> sine(kSize);
  for (int n = 0; n < kSize; ++n) sine[n] = std::sin(2 * pi * n / kSize);
  std::vector<double> sum(kSize);
  for (int harmonic = 1; harmonic < kSize / 2; ++harmonic) {
    const double amplitude = amplitude_of(harmonic);
    for (int n = 0; n < kSize && amplitude != 0; ++n) sum[n] += amplitude * sine[n * harmonic % kSize];
  }
  return {std::vector<float>(sum.begin(), sum.end()), kSize};
}

}  // namespace

const BasicWaves& basic_waves() {
  static const BasicWaves waves{
      from_series([](int h) { return h == 1 ? 1.0 : 0.0; }),
      from_series([](int h) { return -2 / (pi * h); }),
      from_series([](int h) { return h % 2 == 1 ? 4 / (pi * h) : 0.0; }),
      from_series([](int h) { return h % 2 == 1 ? (h % 4 == 1 ? 8 : -8) / (pi * pi * h * h) : 0.0; }),
  };
  return waves;
}

}  // namespace carillon::dsp
