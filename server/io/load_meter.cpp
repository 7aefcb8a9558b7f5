#include "io/load_meter.h"

#include <algorithm>

namespace carillon::io {
namespace {

constexpr double kMeanSeconds = 1;
constexpr double kWindowSeconds = 10;
constexpr auto kRelaxed = std::memory_order_relaxed;

void raise(std::atomic<float>& worst, float load) {
  if (load > worst.load(kRelaxed)) worst.store(load, kRelaxed);
}

}  // namespace

void LoadMeter::record(double busy_seconds, double period_seconds) noexcept {
  const double load = busy_seconds / period_seconds;
  const float mean = mean_.load(kRelaxed);
  mean_.store(mean + (load - mean) * std::min(1.0, period_seconds / kMeanSeconds), kRelaxed);

  window_seconds_ += period_seconds;
  if (window_seconds_ >= kWindowSeconds) {
    window_seconds_ = 0;
    last_window_worst_.store(window_worst_.load(kRelaxed), kRelaxed);
    window_worst_.store(0, kRelaxed);
  }
  raise(window_worst_, load);
  raise(worst_, load);

  sum_.store(sum_.load(kRelaxed) + load, kRelaxed);
  histogram_[std::ranges::lower_bound(kLoadBounds, load) - kLoadBounds.begin()].fetch_add(1, kRelaxed);
}

void LoadMeter::pause() noexcept {
  mean_ = 0;
  window_worst_ = 0;
  last_window_worst_ = 0;
}

Load LoadMeter::read() const noexcept {
  Load load{.mean = mean_,
            .recent_worst = std::max(window_worst_.load(), last_window_worst_.load()),
            .worst = worst_,
            .sum = sum_};
  std::copy(histogram_.begin(), histogram_.end(), load.histogram.begin());
  return load;
}

}  // namespace carillon::io
