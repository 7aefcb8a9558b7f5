#include "dsp/wavetable.h"

#include <gtest/gtest.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "support/signal.h"

namespace carillon::dsp {
namespace {

constexpr int kFrameSize = Wavetable::kFrameSize;

std::span<const float> cycle_of(const Wavetable& table, int index, int frame = 0) {
  const Wavetable::Level& level = table.level(index);
  return {table.samples(level) + frame * level.stride() + 1, static_cast<std::size_t>(level.size())};
}

double harmonic(std::span<const float> cycle, int number) {
  std::complex<double> sum;
  for (std::size_t n = 0; n < cycle.size(); ++n)
    sum += std::polar(1.0, 2 * std::numbers::pi * number * n / cycle.size()) * double{cycle[n]};
  return 2 * std::abs(sum) / cycle.size();
}

/// Every harmonic at an amplitude of 1, with DC and Nyquist.
std::vector<float> impulse() {
  std::vector<float> samples(kFrameSize);
  samples[0] = kFrameSize / 2.0F;
  return samples;
}

TEST(Wavetable, EachLevelHoldsTheHarmonicsUpToItsCapUnscaledAndNoneAbove) {
  const Wavetable table(impulse(), kFrameSize);
  for (int index = 0; index < Wavetable::kLevels; ++index) {
    const auto cycle = cycle_of(table, index);
    const int cap = Wavetable::kHarmonicCaps[index];
    EXPECT_NEAR(harmonic(cycle, 1), 1, 1e-4) << index;
    EXPECT_NEAR(harmonic(cycle, cap), 1, 1e-4) << index;
    // The power of `cap` unit sines leaves none for anything else.
    EXPECT_NEAR(std::pow(test::rms(cycle), 2), cap / 2.0, 1e-3) << index;
  }
}

TEST(Wavetable, EachFrameIsPaddedWithItsOwnEnds) {
  std::vector<float> samples = test::sine(3, 1, kFrameSize, kFrameSize);
  for (const float sample : impulse()) samples.push_back(sample);
  const Wavetable table(samples, kFrameSize);
  ASSERT_EQ(table.frames(), 2);
  for (int index = 0; index < Wavetable::kLevels; ++index) {
    for (const int frame : {0, 1}) {
      const auto cycle = cycle_of(table, index, frame);
      EXPECT_EQ(cycle.data()[-1], cycle.back());
      EXPECT_EQ(cycle.data()[cycle.size()], cycle[0]);
      EXPECT_EQ(cycle.data()[cycle.size() + 1], cycle[1]);
    }
  }
}

TEST(Wavetable, DcAndNyquistAreSilent) {
  std::vector<float> samples(kFrameSize);
  for (int n = 0; n < kFrameSize; ++n) samples[n] = n % 2 == 0 ? 1.5F : -0.5F;
  const Wavetable table(samples, kFrameSize);
  for (int index = 0; index < Wavetable::kLevels; ++index)
    EXPECT_LT(test::peak(cycle_of(table, index)), 1e-6);
}

TEST(Wavetable, AFrameOfAnyLengthKeepsItsHarmonics) {
  for (const int size : {5, 256, 600, 4096}) {
    const Wavetable table(test::sine(2, 0.5, size, size), size);
    EXPECT_NEAR(harmonic(cycle_of(table, 0), 2), 0.5, 1e-5) << size;
    EXPECT_NEAR(test::peak(cycle_of(table, 0)), 0.5, 1e-3) << size;
  }
}

}  // namespace
}  // namespace carillon::dsp
