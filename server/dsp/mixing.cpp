#include "dsp/mixing.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/mixing.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

void add_samples(float* to, const float* from, int frames) {
  int at = 0;
  for (; at + kWidth <= frames; at += kWidth) {
    hn::StoreU(hn::LoadU(Floats(), to + at) + hn::LoadU(Floats(), from + at), Floats(), to + at);
  }
  for (; at < frames; ++at) to[at] += from[at];
}

/// Without their sign, floats are in the order of their bits, with infinity and NaN at the top.
float peak_of(const float* samples, int frames) {
  constexpr std::int32_t kMagnitude = 0x7FFFFFFF;
  VInt peaks = splat_int(0);
  int at = 0;
  for (; at + kWidth <= frames; at += kWidth) {
    peaks = hn::Max(peaks,
                    hn::And(hn::BitCast(Ints(), hn::LoadU(Floats(), samples + at)), splat_int(kMagnitude)));
  }
  std::int32_t largest = hn::GetLane(hn::MaxOfLanes(Ints(), peaks));
  for (; at < frames; ++at)
    largest = std::max(largest, std::bit_cast<std::int32_t>(samples[at]) & kMagnitude);
  return std::bit_cast<float>(largest);
}

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace carillon::dsp {

#if HWY_ARCH_ARM_A64  // See available_simd_targets().
#define CARILLON_BEST HWY_STATIC_DISPATCH
#else
#define CARILLON_BEST HWY_DYNAMIC_DISPATCH
HWY_EXPORT(add_samples);
HWY_EXPORT(peak_of);
#endif

void add(float* to, const float* from, int frames) noexcept { CARILLON_BEST(add_samples)(to, from, frames); }

float peak(const float* samples, int frames) noexcept { return CARILLON_BEST(peak_of)(samples, frames); }

}  // namespace carillon::dsp
#endif
