// Reads one level of a wavetable at a vector of phases.
#if defined(CARILLON_DSP_TABLE_READ_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_DSP_TABLE_READ_INL_H
#undef CARILLON_DSP_TABLE_READ_INL_H
#else
#define CARILLON_DSP_TABLE_READ_INL_H
#endif

#include "dsp/transpose-inl.h"
#include "dsp/wavetable.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

/// The Catmull-Rom spline through four samples, at `t` of the way from the second to the third.
HWY_INLINE V catmull_rom(const Four<Floats>& taps, V t) {
  const V half = splat(0.5F);
  const V rise = taps.c - taps.b;
  // How far the slope at each end departs from the straight line.
  const V leaving = hn::MulSub(taps.c - taps.a, half, rise);
  const V arriving = hn::MulSub(taps.d - taps.b, half, rise);
  const V bow = hn::NegMulAdd(leaving + arriving, t, leaving);
  return hn::MulAdd(hn::MulAdd(bow, splat(1) - t, rise), t, taps.b);
}

/// `Blended` is for a table of more than one frame.
template <bool Blended>
class TableReader {
 public:
  HWY_INLINE TableReader(const Wavetable& table, int level)
      : samples_(table.samples(table.level(level))),
        size_bits_(table.level(level).size_bits),
        stride_(table.level(level).stride()),
        last_frame_(static_cast<float>(table.frames() - 1)) {}

  /// `position` is clamped to 0..1.
  HWY_INLINE V operator()(VInt phase, V position) const {
    // The bits below the index, as the mantissa of a float from 1 to 2.
    const auto mantissa = hn::ShiftRight<9>(hn::ShiftLeftSame(as_unsigned(phase), size_bits_));
    const V t = hn::Or(hn::BitCast(Floats(), mantissa), splat(1)) - splat(1);
    VInt index = unsigned_shift_right(phase, 32 - size_bits_);

    alignas(64) std::array<std::int32_t, kWidth> indices;
    const auto where = [&](int lane) { return samples_ + static_cast<std::uint32_t>(indices[lane]); };
    if constexpr (Blended) {
      const V place = clamp(position, 0, 1) * splat(last_frame_);
      const V frame = hn::Min(hn::Floor(place), splat(last_frame_ - 1));
      // Adding 2^23 leaves a whole number in the low bits of a float.
      const V biased = hn::MulAdd(frame, splat(static_cast<float>(stride_)), splat(8388608));
      index = index + hn::BitCast(Ints(), hn::Xor(biased, splat(8388608)));
      spill(index, indices);
      return catmull_rom(load_blended_runs(where, stride_, place - frame), t);
    } else {
      spill(index, indices);
      return catmull_rom(load_runs(Floats(), where), t);
    }
  }

 private:
  /// Through memory: left alone, the compiler extracts each lane from the register, which is slower.
  static HWY_INLINE void spill(VInt index, std::array<std::int32_t, kWidth>& indices) {
    hn::Store(index, Ints(), indices.data());
    asm("" : "+m"(indices));
  }

  const float* samples_;
  int size_bits_;
  int stride_;
  float last_frame_;
};

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
