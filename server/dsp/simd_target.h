// The instruction sets that the voice kernels are compiled for.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace carillon::dsp {

enum class SimdTarget { portable, sse4, avx2, avx512, neon };

/// Those that this build holds and this processor runs, the fastest last.
std::vector<SimdTarget> available_simd_targets();

std::string_view name_of(SimdTarget target);
std::optional<SimdTarget> simd_target_named(std::string_view name);

}  // namespace carillon::dsp
