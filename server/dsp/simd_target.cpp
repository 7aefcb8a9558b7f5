#include "dsp/simd_target.h"

#include <hwy/targets.h>

#include <array>

namespace carillon::dsp {
namespace {

struct Entry {
  SimdTarget target;
  std::string_view name;
  std::int64_t highway_bits;
};

/// In the order of SimdTarget.
constexpr std::array<Entry, 5> kTargets{{
    {SimdTarget::portable, "portable", HWY_SCALAR | HWY_EMU128},
    {SimdTarget::sse4, "sse4", HWY_SSE4},
    {SimdTarget::avx2, "avx2", HWY_AVX2},
    {SimdTarget::avx512, "avx512", HWY_AVX3},
    {SimdTarget::neon, "neon", HWY_NEON},
}};

}  // namespace

std::vector<SimdTarget> available_simd_targets() {
  // Highway's detection denies NEON to a processor without AES, such as the Raspberry Pi 4's.
  const std::int64_t supported = HWY_ARCH_ARM_A64 ? HWY_TARGETS : hwy::SupportedTargets() & HWY_TARGETS;
  std::vector<SimdTarget> targets;
  for (const Entry& entry : kTargets) {
    if ((supported & entry.highway_bits) != 0) targets.push_back(entry.target);
  }
  return targets;
}

std::string_view name_of(SimdTarget target) { return kTargets[static_cast<std::size_t>(target)].name; }

std::optional<SimdTarget> simd_target_named(std::string_view name) {
  for (const Entry& entry : kTargets) {
    if (entry.name == name) return entry.target;
  }
  return std::nullopt;
}

}  // namespace carillon::dsp
