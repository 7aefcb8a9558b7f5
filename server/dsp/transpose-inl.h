// Turning runs of four samples into lanes and back. Four-float loads and shuffles beat hardware gathers.
#if defined(CARILLON_DSP_TRANSPOSE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_DSP_TRANSPOSE_INL_H
#undef CARILLON_DSP_TRANSPOSE_INL_H
#else
#define CARILLON_DSP_TRANSPOSE_INL_H
#endif

#include <array>

#include "dsp/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

template <class D>
struct Four {
  hn::Vec<D> a, b, c, d;
};

#if HWY_TARGET == HWY_SCALAR

template <class D, class Where>
HWY_INLINE Four<D> load_runs(D d, const Where& where) {
  const float* run = where(0);
  return {hn::Set(d, run[0]), hn::Set(d, run[1]), hn::Set(d, run[2]), hn::Set(d, run[3])};
}

template <class Near, class Far>
HWY_INLINE Four<Floats> load_blended_runs(const Near& where, const Far& where_far, V blend) {
  const auto near = load_runs(Floats(), where);
  const auto far = load_runs(Floats(), where_far);
  return {lerp(near.a, far.a, blend), lerp(near.b, far.b, blend), lerp(near.c, far.c, blend),
          lerp(near.d, far.d, blend)};
}

using Run = std::array<float, 4>;

template <class D>
HWY_INLINE Run lane_sums(D /*d*/, const Four<D>& frames) {
  return {hn::GetLane(frames.a), hn::GetLane(frames.b), hn::GetLane(frames.c), hn::GetLane(frames.d)};
}

HWY_INLINE void add_run(const Run& run, float* out) {
  for (const float sample : run) *out++ += sample;
}

#else

/// The runs of lanes `First`, `First` + 4 and so on, one in each 128-bit block.
template <int First, class D, class Where>
HWY_INLINE hn::Vec<D> load_blocks(D d, const Where& where) {
  constexpr int kCount = static_cast<int>(hn::MaxLanes(D()));
  if constexpr (kCount == 4) {
    return hn::LoadU(d, where(First));
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, load_blocks<First + kCount / 2>(half, where), load_blocks<First>(half, where));
  }
}

template <class D>
HWY_INLINE hn::Vec<D> lower_pairs(D d, hn::Vec<D> a, hn::Vec<D> b) {
  const hn::Repartition<std::uint64_t, D> pairs;
  return hn::BitCast(d, hn::InterleaveLower(pairs, hn::BitCast(pairs, a), hn::BitCast(pairs, b)));
}
template <class D>
HWY_INLINE hn::Vec<D> upper_pairs(D d, hn::Vec<D> a, hn::Vec<D> b) {
  const hn::Repartition<std::uint64_t, D> pairs;
  return hn::BitCast(d, hn::InterleaveUpper(pairs, hn::BitCast(pairs, a), hn::BitCast(pairs, b)));
}

/// Transposes each 128-bit block of four vectors.
template <class D>
HWY_INLINE Four<D> transpose(D d, const Four<D>& rows) {
  const auto ab_low = hn::InterleaveLower(d, rows.a, rows.b);
  const auto ab_high = hn::InterleaveUpper(d, rows.a, rows.b);
  const auto cd_low = hn::InterleaveLower(d, rows.c, rows.d);
  const auto cd_high = hn::InterleaveUpper(d, rows.c, rows.d);
  return {lower_pairs(d, ab_low, cd_low), upper_pairs(d, ab_low, cd_low), lower_pairs(d, ab_high, cd_high),
          upper_pairs(d, ab_high, cd_high)};
}

/// Each lane of the four vectors holds the four floats at `where(lane)`.
template <class D, class Where>
HWY_INLINE Four<D> load_runs(D d, const Where& where) {
  return transpose(d, {load_blocks<0>(d, where), load_blocks<1>(d, where), load_blocks<2>(d, where),
                       load_blocks<3>(d, where)});
}

template <int First, class Near, class Far>
HWY_INLINE V load_blended_blocks(const Near& where, const Far& where_far, V blend) {
  const V near = load_blocks<First>(Floats(), where);
  return hn::MulAdd(load_blocks<First>(Floats(), where_far) - near, hn::Broadcast<First>(blend), near);
}

/// As load_runs, each run faded by its lane's `blend` into the one at `where_far(lane)`.
/// Blending first leaves one transposition to do, not two.
template <class Near, class Far>
HWY_INLINE Four<Floats> load_blended_runs(const Near& where, const Far& where_far, V blend) {
  return transpose(
      Floats(),
      {load_blended_blocks<0>(where, where_far, blend), load_blended_blocks<1>(where, where_far, blend),
       load_blended_blocks<2>(where, where_far, blend), load_blended_blocks<3>(where, where_far, blend)});
}

/// Four frames in a row.
using Run = hn::Vec128<float>;

template <class D>
HWY_INLINE Run sum_of_blocks(D /*d*/, hn::Vec<D> blocks) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    return blocks;
  } else {
    const hn::Half<D> half;
    return sum_of_blocks(half, hn::LowerHalf(half, blocks) + hn::UpperHalf(half, blocks));
  }
}

/// The sum of the lanes of each of four vectors.
template <class D>
HWY_INLINE Run lane_sums(D d, const Four<D>& frames) {
  const auto ab = hn::InterleaveLower(d, frames.a, frames.b) + hn::InterleaveUpper(d, frames.a, frames.b);
  const auto cd = hn::InterleaveLower(d, frames.c, frames.d) + hn::InterleaveUpper(d, frames.c, frames.d);
  return sum_of_blocks(d, lower_pairs(d, ab, cd) + upper_pairs(d, ab, cd));
}

HWY_INLINE void add_run(Run run, float* out) {
  const hn::Full128<float> d;
  hn::StoreU(hn::LoadU(d, out) + run, d, out);
}

#endif

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
