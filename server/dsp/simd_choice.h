// Picks one target's build of a kernel. For the end of a file that Highway compiles once for each target.
#pragma once

#include <hwy/highway.h>

#include <array>

#include "dsp/simd_target.h"

/// `target` must be one of available_simd_targets().
#define CARILLON_CHOOSE_KERNEL(target, kernel)                                       \
  (std::array<decltype(&HWY_STATIC_DISPATCH(kernel)), 5>{                            \
      HWY_CHOOSE_FALLBACK(kernel), HWY_CHOOSE_SSE4(kernel), HWY_CHOOSE_AVX2(kernel), \
      HWY_CHOOSE_AVX3(kernel), HWY_CHOOSE_NEON(kernel)}[static_cast<std::size_t>(target)])
