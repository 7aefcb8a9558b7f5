// Time, as the audio thread counts it.
#pragma once

#include <cstdint>

namespace carillon {

/// Frames rendered since the engine was made. It never wraps or jumps, whatever JACK's own count does.
using Frame = std::int64_t;

/// Earlier than any frame, so whatever is stamped with it happens at once.
inline constexpr Frame kAtOnce = -1;

/// Counts the snapshots handed to the audio thread, from 1.
using Generation = std::uint64_t;

}  // namespace carillon
