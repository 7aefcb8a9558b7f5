// A voice of the two benchmark patches, one sample at a time, for the vector kernels to be held against.
#pragma once

#include "rig/rig.h"

namespace carillon::test {

/// Adds a note at velocity 127 and 48 kHz that starts on frame 0 and is released at `release_frame`.
void add_reference_voice(const model::Patch& patch, const engine::Assets& assets, int key, int release_frame,
                         Recording& out);

}  // namespace carillon::test
