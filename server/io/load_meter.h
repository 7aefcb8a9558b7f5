// How much of each period the audio callback takes.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

namespace carillon::io {

/// The upper bounds of the histogram's buckets, as shares of the period.
inline constexpr std::array<double, 10> kLoadBounds{0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1.0};

/// Shares of the period. Above 1 the callback was late.
struct Load {
  float mean = 0;  ///< Over about the last second.
  float worst = 0;
  /// Periods in each bucket, not cumulative. The last holds those above every bound.
  std::array<std::uint64_t, kLoadBounds.size() + 1> histogram{};
  double sum = 0;  ///< Over every period in the histogram.
};

class LoadMeter {
 public:
  /// [audio thread]
  void record(double busy_seconds, double period_seconds) noexcept;
  /// [while nothing records] Zeroes the mean.
  void pause() noexcept;
  /// [any thread]
  Load read() const noexcept;

 private:
  std::atomic<float> mean_{0};
  std::atomic<float> worst_{0};
  std::atomic<double> sum_{0};
  std::array<std::atomic<std::uint64_t>, kLoadBounds.size() + 1> histogram_{};
};

}  // namespace carillon::io
