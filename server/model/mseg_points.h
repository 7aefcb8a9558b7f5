// The points of a multi-segment envelope, and the text that carries them: "0 0, 0.5 1 0.3, 2 0".
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace carillon::model {

struct MsegPoint {
  float time = 0;   ///< Seconds or beats from the start of the note. Never less than the time before.
  float value = 0;  ///< -1..1.
  float curve = 0;  ///< -1..1: bends the segment that ends here. Above 0 it starts fast.
};

/// Throws, naming the point.
std::vector<MsegPoint> parse_points(std::string_view text);
std::string points_text(std::span<const MsegPoint> points);

}  // namespace carillon::model
