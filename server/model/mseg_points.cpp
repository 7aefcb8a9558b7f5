#include "model/mseg_points.h"

#include <algorithm>
#include <cmath>

#include "model/error.h"
#include "model/limits.h"
#include "model/number_text.h"
#include "model/spelling.h"

namespace carillon::model {
namespace {

constexpr float kLatestTime = 3600;
constexpr std::string_view kBlanks = " \t\r\n";

MsegPoint parse_point(std::string_view text, float earliest) {
  std::vector<float> numbers;
  for (auto start = text.find_first_not_of(kBlanks); start != std::string_view::npos && numbers.size() < 4;) {
    const auto end = text.find_first_of(kBlanks, start);
    const std::string_view word = text.substr(start, end - start);
    const auto number = parse_number(word);
    if (!number || !std::isfinite(*number)) throw invalid(quote(word) + " is not a number");
    numbers.push_back(static_cast<float>(std::clamp(*number, -1e9, 1e9)) + 0.0F);  // No -0.
    start = text.find_first_not_of(kBlanks, end);
  }
  if (numbers.size() < 2 || numbers.size() > 3) {
    throw invalid("needs a time, a value and an optional curve");
  }
  numbers.resize(3);
  const MsegPoint point{numbers[0], numbers[1], numbers[2]};
  if (point.time < earliest || point.time > kLatestTime) {
    throw invalid("the time must be from " + number_text(earliest) + " to " + number_text(kLatestTime));
  }
  if (std::abs(point.value) > 1 || std::abs(point.curve) > 1) {
    throw invalid("the value and the curve must be from -1 to 1");
  }
  return point;
}

}  // namespace

std::vector<MsegPoint> parse_points(std::string_view text) {
  std::vector<MsegPoint> points;
  while (text.find_first_not_of(kBlanks) != std::string_view::npos) {
    if (points.size() == kMaxMsegPoints) {
      throw Error(ErrorCode::limit, "an MSEG has at most " + std::to_string(kMaxMsegPoints) + " points");
    }
    const std::string_view item = text.substr(0, text.find(','));
    try {
      points.push_back(parse_point(item, points.empty() ? 0 : points.back().time));
    } catch (const Error& error) {
      throw error.within("point " + std::to_string(points.size() + 1));
    }
    text.remove_prefix(std::min(text.size(), item.size() + 1));
  }
  return points;
}

std::string points_text(std::span<const MsegPoint> points) {
  std::string text;
  for (const MsegPoint& point : points) {
    if (!text.empty()) text += ", ";
    text += number_text(point.time) + " " + number_text(point.value);
    if (point.curve != 0) text += " " + number_text(point.curve);
  }
  return text;
}

}  // namespace carillon::model
