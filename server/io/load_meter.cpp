#include "io/load_meter.h"

#include <algorithm>

namespace carillon::io {
namespace {

constexpr double kMeanSeconds = 1;
constexpr auto kRelaxed = std::memory_order_relaxed;

}  // namespace

void LoadMeter::record(double busy_seconds, double period_seconds) noexcept {
  const double load = busy_seconds / period_seconds;
  const float mean = mean_.load(kRelaxed);
  mean_.store(mean + (load - mean) * std::min(1.0, period_seconds / kMeanSeconds), kRelaxed);
  if (load > worst_.load(kRelaxed)) worst_.store(load, kRelaxed);
  sum_.store(sum_.load(kRelaxed) + load, kRelaxed);
  histogram_[std::ranges::lower_bound(kLoadBounds, load) - kLoadBounds.begin()].fetch_add(1, kRelaxed);
}

void LoadMeter::pause() noexcept { mean_ = 0; }

Load LoadMeter::read() const noexcept {
  Load load{.mean = mean_, .worst = worst_, .sum = sum_};
  std::copy(histogram_.begin(), histogram_.end(), load.histogram.begin());
  return load;
}

}  // namespace carillon::io
