// A multi-segment envelope, rendered so that a voice has only to look it up.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "model/mseg_points.h"

namespace carillon::engine {

class MsegTable {
 public:
  static constexpr int kSteps = 8192;

  /// [control thread] There must be at least one point.
  explicit MsegTable(std::span<const model::MsegPoint> points);

  /// Of the last point, in seconds or beats. Never zero.
  float duration() const noexcept { return duration_; }
  /// Where a point lies, 0..1. Points count from 1, and those past the last are the last.
  float place_of(int point) const noexcept;
  /// The values at 0..1 in kSteps equal steps, and the last one once more.
  const float* values() const noexcept { return values_.data(); }

 private:
  float duration_;
  std::vector<float> places_;
  std::array<float, kSteps + 2> values_{};
};

}  // namespace carillon::engine
