// Warps: remapping an oscillator's phase before its table is read.
#if defined(CARILLON_DSP_WARP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_DSP_WARP_INL_H
#undef CARILLON_DSP_WARP_INL_H
#else
#define CARILLON_DSP_WARP_INL_H
#endif

#include <algorithm>

#include "dsp/stretch-inl.h"
#include "dsp/table_read-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

/// A float holds the top 24 bits of a phase exactly.
inline constexpr float kCoarsePhasePerCycle = 16777216;

HWY_INLINE V cycles_of(VInt phase) {
  return hn::ConvertTo(Floats(), unsigned_shift_right(phase, 8)) * splat(1 / kCoarsePhasePerCycle);
}

HWY_INLINE VInt phase_of(V cycles) {
  const VInt coarse = hn::NearestInt(fraction(cycles) * splat(kCoarsePhasePerCycle));
  return hn::BitCast(Ints(), hn::ShiftLeft<8>(as_unsigned(coarse)));
}

/// Two straight lines through (0, 0), (x, y) and (1, 1).
HWY_INLINE V knee(V cycles, V x, V y) {
  const V one = splat(1);
  const auto early = cycles < x;
  return y + (cycles - x) * hn::IfThenElse(early, y, one - y) / hn::IfThenElse(early, x, one - x);
}

/// The warps of one oscillator of one voice, over a vector of frames.
class Warp {
 public:
  /// `modulator` is the other oscillator's sample.
  HWY_INLINE Warp(const OscillatorPath& path, const OscillatorState& state, int lane, V progress, V modulator)
      : path_(path),
        ratio_(splat(1) + of_voice(state.sync_excess, lane).at(progress)),
        squeeze_(splat(1) - of_voice(state.squeeze_slack, lane).at(progress)),
        bend_(of_voice(state.bend, lane).at(progress)),
        width_(splat(0.5F) + of_voice(state.width_offset, lane).at(progress)),
        shift_(modulator * of_voice(state.phase_modulation, lane).at(progress)) {}

  /// `step` is the phase that passes in a frame.
  template <class Reader>
  HWY_INLINE V read(const Reader& reader, VInt phase, std::int32_t step, V position) const {
    const V cycles = cycles_of(phase);
    if (!path_.synced) return shaped(reader, cycles, position);

    // A restart is a fade, a few frames long, from the wave carried on to the wave begun early. That
    // smooths the jump in the value and in every derivative, whatever the table and the other warps are.
    constexpr float kHalfFadeFrames = 3;
    const V since_restart = cycles - hn::Round(cycles);
    const float half_fade =
        std::clamp(static_cast<float>(step) / kPhasePerCycle * kHalfFadeFrames, 1e-7F, 0.5F);
    if (hn::AllTrue(Floats(), hn::Abs(since_restart) >= splat(half_fade))) {
      return shaped(reader, fraction(cycles * ratio_), position);
    }
    const auto early = since_restart < splat(0);
    const V own = shaped(reader, fraction(cycles * ratio_), position);
    const V other =
        shaped(reader, fraction((cycles + hn::IfThenElse(early, splat(-1), splat(1))) * ratio_), position);
    const V x = splat(0.5F) - hn::Min(hn::Abs(since_restart) * splat(0.5F / half_fade), splat(0.5F));
    return lerp(own, other, x * x * x * (splat(10) + x * (x * splat(6) - splat(15))));
  }

 private:
  template <class Reader>
  HWY_NOINLINE V shaped(const Reader& reader, V cycles, V position) const {
    const V half = splat(0.5F);
    if (path_.squeezed) cycles = hn::Min(cycles / squeeze_, splat(1));
    if (path_.bent) cycles = knee(cycles, half, half + half * bend_);
    if (path_.pulse_from_saws) {
      cycles = cycles + shift_;
      return reader(phase_of(cycles - width_), position) - reader(phase_of(cycles), position) + width_ +
             width_ - splat(1);
    }
    if (path_.pulse_warped) cycles = knee(cycles, width_, half);
    return reader(phase_of(cycles + shift_), position);
  }

  const OscillatorPath& path_;
  V ratio_;
  V squeeze_;
  V bend_;
  V width_;
  V shift_;
};

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
