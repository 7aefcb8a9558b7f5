// Whether a scene as a whole can be played. Single values are checked as they are set.
#pragma once

#include "model/scene.h"

namespace carillon::model {

/// Of a whole number in a route, a CC map or a program. A file's reader checks them too, to name the line.
struct Bounds {
  int low;
  int high;
};
inline constexpr Bounds kChannelBounds{0, 16};
inline constexpr Bounds kSevenBitBounds{0, 127};
inline constexpr Bounds kFourteenBitBounds{0, 16383};
inline constexpr Bounds kTransposeBounds{-127, 127};

/// Throws at the first fault, naming it: a limit, a bad or repeated name, a reference to nothing,
/// a number out of range in a route, CC map or program, or a cycle of connections.
void validate(const Scene& scene);

}  // namespace carillon::model
