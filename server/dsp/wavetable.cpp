#include "dsp/wavetable.h"

#include <kissfft/kissfft.hh>

#include <algorithm>
#include <bit>
#include <complex>

namespace carillon::dsp {
namespace {

using Complex = std::complex<double>;
using Fft = kissfft<double>;

/// A Catmull-Rom read leaves images 85 dB under a harmonic that has this many samples a cycle.
constexpr unsigned kSamplesPerCycle = 32;

/// A harmonic this far under the table's strongest (-110 dB) is the noise of a file's rounding.
constexpr double kNegligible = 3e-6;

/// The complex amplitudes of harmonics 0 and up, of each frame. DC and Nyquist are left at zero.
std::vector<std::vector<Complex>> spectra_of(std::span<const float> samples, std::size_t frame_size) {
  const Fft forward(frame_size, false);
  const std::size_t highest = std::min<std::size_t>((frame_size - 1) / 2, Wavetable::kHarmonicCaps.front());
  std::vector<std::vector<Complex>> spectra;
  std::vector<Complex> bins(frame_size);
  for (; samples.size() >= frame_size; samples = samples.subspan(frame_size)) {
    const std::vector<Complex> frame(samples.begin(),
                                     samples.begin() + static_cast<std::ptrdiff_t>(frame_size));
    forward.transform(frame.data(), bins.data());
    auto& spectrum = spectra.emplace_back(highest + 1);
    for (std::size_t h = 1; h <= highest; ++h) spectrum[h] = bins[h] / static_cast<double>(frame_size);
  }
  return spectra;
}

int highest_harmonic(const std::vector<std::vector<Complex>>& spectra) {
  std::vector<double> power(spectra.front().size());
  for (const auto& spectrum : spectra) {
    for (std::size_t h = 0; h < power.size(); ++h) power[h] = std::max(power[h], std::norm(spectrum[h]));
  }
  const double floor = *std::max_element(power.begin(), power.end()) * kNegligible * kNegligible;
  int highest = static_cast<int>(power.size()) - 1;
  while (highest > 1 && power[highest] <= floor) --highest;
  return highest;
}

void write_frames(const std::vector<std::vector<Complex>>& spectra, int cap, int size, float* out) {
  const Fft inverse(size, true);
  std::vector<Complex> bins(size);
  std::vector<Complex> wave(size);
  for (const auto& spectrum : spectra) {
    std::copy_n(spectrum.begin(), std::min<std::size_t>(cap + 1, spectrum.size()), bins.begin());
    inverse.transform(bins.data(), wave.data());
    // Only the positive frequencies went in, so the real part is half of the wave.
    for (int n = -1; n < size + 2; ++n) *out++ = static_cast<float>(2 * wave[(n + size) % size].real());
  }
}

}  // namespace

Wavetable::Wavetable(std::span<const float> samples, std::size_t frame_size)
    : frames_(static_cast<int>(samples.size() / frame_size)) {
  const auto spectra = spectra_of(samples, frame_size);
  const int highest = highest_harmonic(spectra);

  // The levels that would all hold every harmonic of the table are one level.
  int richest = 0;
  while (richest + 1 < kLevels && kHarmonicCaps[richest + 1] >= highest) ++richest;

  std::size_t total = 0;
  for (int index = richest; index < kLevels; ++index) {
    const unsigned wanted = std::bit_ceil(kHarmonicCaps[index] * kSamplesPerCycle);
    levels_[index] = {total, std::countr_zero(std::clamp<unsigned>(wanted, 256, kFrameSize))};
    total += static_cast<std::size_t>(frames_) * levels_[index].stride();
  }
  std::fill_n(levels_.begin(), richest, levels_[richest]);

  samples_.resize(total);
  for (int index = richest; index < kLevels; ++index) {
    write_frames(spectra, kHarmonicCaps[index], levels_[index].size(),
                 samples_.data() + levels_[index].offset);
  }
}

}  // namespace carillon::dsp
