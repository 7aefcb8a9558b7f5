#include "support/signal.h"

#include <kiss_fftr.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <cstdint>
#include <limits>
#include <numbers>

namespace carillon::test {
namespace {

constexpr double kTwoPi = 2 * std::numbers::pi;
constexpr double kKaiserBeta = 20;
/// The main lobe ends at sqrt(1 + (beta / pi)^2) = 6.44 bins.
constexpr double kMainLobeBins = 7;

/// Unlike std::max, keeps a NaN.
double larger(double kept, double next) { return std::isnan(kept) || kept >= next ? kept : next; }

/// The series is many times faster than std::cyl_bessel_i.
double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > sum * 1e-17; ++k) {
    term *= x * x / (4.0 * k * k);
    sum += term;
  }
  return sum;
}

/// Scaled so that a sine transforms to its peak amplitude. The last one is kept: tests repeat a length.
const std::vector<double>& kaiser(std::size_t size) {
  thread_local std::vector<double> window;
  if (window.size() == size) return window;
  window.resize(size);
  double sum = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const double place = (2.0 * i + 1) / size - 1;
    window[i] = bessel_i0(kKaiserBeta * std::sqrt(1 - place * place));
    sum += window[i];
  }
  for (double& weight : window) weight *= 2 / sum;
  return window;
}

struct Transform {
  std::complex<double> plain;
  std::complex<double> by_time;          ///< With each sample weighted by its distance from the middle.
  std::complex<double> by_time_squared;  ///< And by the square of that.
};

Transform transform_at(Samples samples, double radians_a_frame) {
  const std::vector<double>& window = kaiser(samples.size());
  const std::complex<double> turn = std::polar(1.0, -radians_a_frame);
  std::complex<double> phasor = 1;
  Transform sums;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double time = i - samples.size() / 2.0;
    const std::complex<double> term = phasor * (samples[i] * window[i]);
    sums.plain += term;
    sums.by_time += term * time;
    sums.by_time_squared += term * (time * time);
    phasor *= turn;
  }
  return sums;
}

struct Spectrum {
  std::vector<double> amplitudes;
  double bin_hz = 0;
};

Spectrum spectrum_of(Samples samples, double sample_rate) {
  const std::size_t size = std::bit_ceil(std::max<std::size_t>(samples.size(), 4));
  const std::vector<double>& window = kaiser(samples.size());
  std::vector<float> padded(size);
  for (std::size_t i = 0; i < samples.size(); ++i) padded[i] = samples[i] * window[i];

  std::vector<kiss_fft_cpx> bins(size / 2 + 1);
  kiss_fftr_cfg plan = kiss_fftr_alloc(static_cast<int>(size), 0, nullptr, nullptr);
  kiss_fftr(plan, padded.data(), bins.data());
  kiss_fftr_free(plan);

  Spectrum spectrum{{}, sample_rate / size};
  spectrum.amplitudes.reserve(bins.size());
  for (const kiss_fft_cpx& bin : bins) {
    spectrum.amplitudes.push_back(std::sqrt(double{bin.r} * bin.r + double{bin.i} * bin.i));
  }
  return spectrum;
}

double main_lobe_hz(Samples samples, double sample_rate) {
  return kMainLobeBins * sample_rate / samples.size();
}

}  // namespace

double peak(Samples samples) {
  double most = 0;
  for (const float sample : samples) most = larger(most, std::abs(sample));
  return most;
}

double rms(Samples samples) {
  double sum = 0;
  for (const double sample : samples) sum += sample * sample;
  return samples.empty() ? 0 : std::sqrt(sum / samples.size());
}

double largest_step(Samples samples) {
  return samples.empty() ? 0 : largest_difference(samples.first(samples.size() - 1), samples.subspan(1));
}

double largest_difference(Samples a, Samples b) {
  if (a.size() != b.size()) return std::numeric_limits<double>::infinity();
  double most = 0;
  for (std::size_t i = 0; i < a.size(); ++i) most = larger(most, std::abs(double{a[i]} - b[i]));
  return most;
}

std::optional<std::size_t> first_sound(Samples samples, double threshold) {
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (!(std::abs(samples[i]) <= threshold)) return i;
  }
  return std::nullopt;
}

std::optional<std::size_t> last_sound(Samples samples, double threshold) {
  for (std::size_t i = samples.size(); i-- > 0;) {
    if (!(std::abs(samples[i]) <= threshold)) return i;
  }
  return std::nullopt;
}

bool all_finite(Samples samples) {
  return std::ranges::all_of(samples, [](float sample) { return std::isfinite(sample); });
}

bool no_subnormal(Samples samples) {
  // By its bits, because a thread that flushes subnormals compares them as zero.
  return std::ranges::none_of(samples, [](float sample) {
    const std::uint32_t size = std::bit_cast<std::uint32_t>(sample) & 0x7FFFFFFFU;
    return size != 0 && size < std::bit_cast<std::uint32_t>(std::numeric_limits<float>::min());
  });
}

double to_db(double amplitude) { return 20 * std::log10(amplitude); }
double from_db(double decibels) { return std::pow(10, decibels / 20); }
double cents(double hz, double reference_hz) { return 1200 * std::log2(hz / reference_hz); }
double key_hz(double key) { return 440 * std::exp2((key - 69) / 12); }

std::vector<float> sine(double hz, double amplitude, std::size_t frames, double sample_rate) {
  std::vector<float> samples(frames);
  for (std::size_t i = 0; i < frames; ++i) samples[i] = amplitude * std::sin(kTwoPi * hz * i / sample_rate);
  return samples;
}

double amplitude_at(Samples samples, double hz, double sample_rate) {
  return std::abs(transform_at(samples, kTwoPi * hz / sample_rate).plain);
}

double pitch_hz(Samples samples, double sample_rate) {
  return pitch_hz_between(samples, main_lobe_hz(samples, sample_rate) / 2, sample_rate / 2, sample_rate);
}

double pitch_hz_between(Samples samples, double low_hz, double high_hz, double sample_rate) {
  const auto [amplitudes, bin_hz] = spectrum_of(samples, sample_rate);
  const auto bin_of = [width = bin_hz, last = amplitudes.size() - 1.0](double hz) {
    return static_cast<std::ptrdiff_t>(std::clamp(std::round(hz / width), 0.0, last));
  };
  const auto best =
      std::max_element(amplitudes.begin() + bin_of(low_hz), amplitudes.begin() + bin_of(high_hz) + 1);
  if (!(*best > 0)) return 0;

  // Newton's method on the logarithm of the power, which near a peak is almost a parabola.
  const double bin_radians = kTwoPi * bin_hz / sample_rate;
  double radians = (best - amplitudes.begin()) * bin_radians;
  for (int round = 0; round < 3; ++round) {
    const Transform sums = transform_at(samples, radians);
    const std::complex<double> mean = sums.by_time / sums.plain;
    const double variance = (sums.by_time_squared / sums.plain - mean * mean).real();
    if (!(variance > 0)) break;
    radians += std::clamp(mean.imag() / variance, -bin_radians, bin_radians);
  }
  return radians * sample_rate / kTwoPi;
}

Partial strongest_non_harmonic(Samples samples, double fundamental_hz, double sample_rate) {
  const auto [amplitudes, bin_hz] = spectrum_of(samples, sample_rate);
  Partial worst;
  for (std::size_t bin = 0; bin < amplitudes.size() && bin * bin_hz < 20000; ++bin) {
    const double hz = bin * bin_hz;
    const bool harmonic = std::abs(std::remainder(hz, fundamental_hz)) < main_lobe_hz(samples, sample_rate);
    if (!harmonic && !(amplitudes[bin] <= worst.amplitude)) worst = {hz, amplitudes[bin]};
  }
  return worst;
}

double centroid_hz(Samples samples, double sample_rate) {
  const auto [amplitudes, bin_hz] = spectrum_of(samples, sample_rate);
  double moment = 0;
  double sum = 0;
  for (std::size_t bin = 0; bin < amplitudes.size(); ++bin) {
    moment += amplitudes[bin] * bin * bin_hz;
    sum += amplitudes[bin];
  }
  return sum == 0 ? 0 : moment / sum;
}

}  // namespace carillon::test
