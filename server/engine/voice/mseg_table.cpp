#include "engine/voice/mseg_table.h"

#include <algorithm>
#include <cmath>

namespace carillon::engine {
namespace {

/// The quadratic Bezier curve from (0, 0) to (1, 1) whose control point is ((1 - curve) / 2, (1 + curve) /
/// 2).
double bezier(double x, double curve) {
  if (x <= 0) return 0;
  // Solves x = (1 - curve) t + curve t^2, in the form that stays exact as the curve nears 0.
  const double b = 1 - curve;
  const double t = 2 * x / (b + std::sqrt(b * b + 4 * curve * x));
  return (1 + curve) * t - curve * t * t;
}

}  // namespace

MsegTable::MsegTable(std::span<const model::MsegPoint> points)
    : duration_(std::max(points.back().time, 1e-4F)) {
  for (const model::MsegPoint& point : points) places_.push_back(point.time / duration_);
  std::size_t next = 0;
  for (std::size_t step = 0; step < values_.size(); ++step) {
    const double place = static_cast<double>(step) / kSteps;
    while (next < points.size() && places_[next] <= place) ++next;
    if (next == 0 || next == points.size()) {
      values_[step] = next == 0 ? points.front().value : points.back().value;
      continue;
    }
    const double along = (place - places_[next - 1]) / (places_[next] - places_[next - 1]);
    values_[step] = std::lerp(points[next - 1].value, points[next].value,
                              static_cast<float>(bezier(along, points[next].curve)));
  }
}

float MsegTable::place_of(int point) const noexcept {
  return places_[std::min<std::size_t>(point, places_.size()) - 1];
}

}  // namespace carillon::engine
