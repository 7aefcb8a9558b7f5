// Arithmetic on vectors. Nothing here fuses or estimates, so every target gives the same bits.
#if defined(CARILLON_DSP_VECTOR_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_DSP_VECTOR_MATH_INL_H
#undef CARILLON_DSP_VECTOR_MATH_INL_H
#else
#define CARILLON_DSP_VECTOR_MATH_INL_H
#endif

#include <hwy/highway.h>

#include <cstdint>
#include <numbers>

#include "dsp/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// The widest vectors of this target.
using Floats = hn::ScalableTag<float>;
using Ints = hn::RebindToSigned<Floats>;
using V = hn::Vec<Floats>;
using VInt = hn::Vec<Ints>;
inline constexpr int kWidth = static_cast<int>(hn::MaxLanes(Floats()));

template <class Vector = V>
HWY_INLINE Vector splat(float value) {
  return hn::Set(hn::DFromV<Vector>(), value);
}
HWY_INLINE VInt splat_int(std::int32_t value) { return hn::Set(Ints(), value); }

template <class Vector>
HWY_INLINE Vector clamp(Vector x, float low, float high) {
  return hn::Min(hn::Max(x, splat<Vector>(low)), splat<Vector>(high));
}
HWY_INLINE V lerp(V from, V to, V along) { return from + (to - from) * along; }

template <class Vector>
HWY_INLINE Vector fraction(Vector x) {
  return x - hn::Floor(x);
}

// Whole numbers that wrap, which signed ones may not do on the scalar target.
template <class Int>
HWY_INLINE auto as_unsigned(Int x) {
  return hn::BitCast(hn::RebindToUnsigned<hn::DFromV<Int>>(), x);
}
template <class Int>
HWY_INLINE Int wrapping_add(Int a, Int b) {
  return hn::BitCast(hn::DFromV<Int>(), hn::Add(as_unsigned(a), as_unsigned(b)));
}
template <class Int>
HWY_INLINE Int wrapping_mul(Int a, Int b) {
  return hn::BitCast(hn::DFromV<Int>(), hn::Mul(as_unsigned(a), as_unsigned(b)));
}
HWY_INLINE VInt unsigned_shift_right(VInt x, int bits) {
  return hn::BitCast(Ints(), hn::ShiftRightSame(as_unsigned(x), bits));
}

/// n (n - 1) / 2.
template <class Int>
HWY_INLINE Int triangle_number(Int n) {
  return hn::ShiftRight<1>(hn::Mul(n, n - hn::Set(hn::DFromV<Int>(), 1)));
}

/// See Phasor.
template <class Int>
HWY_INLINE Int phase_after(Int start, Int step, Int bend, Int frames, Int triangle) {
  return wrapping_add(wrapping_add(start, wrapping_mul(step, frames)), wrapping_mul(bend, triangle));
}

inline constexpr float kPhasePerCycle = 4294967296.0F;

/// A phase as -0.5..0.5 cycles.
template <class Int>
HWY_INLINE auto signed_cycles(Int phase) {
  const hn::RebindToFloat<hn::DFromV<Int>> floats;
  return hn::ConvertTo(floats, phase) * hn::Set(floats, 1 / kPhasePerCycle);
}

/// Each bit of the result depends on every bit of `x`. The constants are Wellons' "lowbias32".
HWY_INLINE VInt scramble(VInt x) {
  x = wrapping_mul(hn::Xor(x, unsigned_shift_right(x, 16)), splat_int(0x7FEB352D));
  x = wrapping_mul(hn::Xor(x, unsigned_shift_right(x, 15)),
                   splat_int(static_cast<std::int32_t>(0x846CA68BU)));
  return hn::Xor(x, unsigned_shift_right(x, 16));
}

/// White noise, -1..1, as a function of a count.
HWY_INLINE V noise_at(VInt count) { return signed_cycles(scramble(count)) * splat(2); }

/// 2^x to 3 parts in 10^7, and exact for whole numbers: a Taylor series around the nearest one.
HWY_INLINE V exp2(V x) {
  // Adding 1.5 x 2^23 rounds to a whole number and leaves that in the low bits.
  constexpr float kRounder = 12582912;
  x = clamp(x, -100, 100);
  const V rounded = x + splat(kRounder);
  const V f = x - (rounded - splat(kRounder));
  const V power =
      hn::BitCast(Floats(), hn::ShiftLeft<23>(as_unsigned(hn::BitCast(Ints(), rounded) + splat_int(127))));
  const V f2 = f * f;
  const V low = (splat(1) + f * splat(0.69314718F)) + f2 * (splat(0.24022651F) + f * splat(0.05550411F));
  const V high = (splat(0.00961813F) + f * splat(0.00133336F)) + f2 * splat(0.00015404F);
  return (low + f2 * f2 * high) * power;
}

HWY_INLINE V gain_of_db(V decibels) {
  constexpr auto kDoublingsPerDb = static_cast<float>(std::numbers::ln10 / std::numbers::ln2 / 20);
  return exp2(decibels * splat(kDoublingsPerDb));
}

/// The sine of -0.25..0.25 cycles, to 1 part in 10^6: Hastings' minimax polynomial of degree 7.
template <class Vector>
HWY_INLINE Vector quarter_sine(Vector cycles) {
  const Vector x = cycles * splat<Vector>(2 * std::numbers::pi_v<float>);
  const Vector x2 = x * x;
  const Vector low = splat<Vector>(0.99999660F) - x2 * splat<Vector>(0.16664824F);
  const Vector high = splat<Vector>(0.00830629F) - x2 * splat<Vector>(0.00018363F);
  return x * (low + x2 * x2 * high);
}

/// Folds any number of cycles onto -0.25..0.25, where the sine is the same: a triangle wave.
template <class Vector>
HWY_INLINE Vector fold_to_quarter(Vector cycles) {
  const Vector quarter = splat<Vector>(0.25F);
  const Vector from_crest = cycles - quarter;
  return quarter - hn::Abs(from_crest - hn::Round(from_crest));
}

template <class Vector>
HWY_INLINE Vector sine(Vector cycles) {
  return quarter_sine(fold_to_quarter(cycles));
}

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
