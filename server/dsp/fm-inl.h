// The six-operator FM stack, with one voice in each lane. Feedback magnifies rounding, so nothing is fused.
#if defined(CARILLON_DSP_FM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_DSP_FM_INL_H
#undef CARILLON_DSP_FM_INL_H
#else
#define CARILLON_DSP_FM_INL_H
#endif

#include <bit>

#include "dsp/stretch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

template <class D>
HWY_INLINE hn::Vec<D> ramp_at(D d, const Ramp& ramp, int lane, hn::Vec<D> progress) {
  const auto slope = of_voices(d, ramp, lane);
  return slope.from + slope.rise * progress;
}

template <class D>
HWY_NOINLINE void render_fm(D d, const FmPath& path, std::array<OperatorState, kOperators>& operators,
                            int lane, const Timeline& time, Interleaved<D>& out) {
  using Vector = hn::Vec<D>;
  const hn::RebindToSigned<D> ints;
  const Vector cycles_per_radian = hn::Set(d, std::numbers::inv_pi_v<float> / 2);
  // The mean of two frames keeps strong feedback from ringing at half the sample rate.
  const auto fed_back = [&](const OperatorState& from, const Ramp& depth, Vector progress) HWY_ATTR {
    const Vector recent = hn::Load(d, &from.last[lane]) + hn::Load(d, &from.last_but_one[lane]);
    return recent * (hn::Set(d, 0.5F) * ramp_at(d, depth, lane, progress));
  };

  Interleaved<D> outputs;  // Of each operator, on this frame.
  for (int frame = 0; frame < time.frames; ++frame) {
    const Vector progress = hn::Set(d, time.progress[frame]);
    Vector sum = hn::Zero(d);
    for (int index = kOperators; index-- > 0;) {
      if ((path.running >> index & 1) == 0) continue;
      OperatorState& op = operators[index];
      Vector cycles = signed_cycles(
          phase_after(hn::Load(ints, &op.phasor.start[lane]), hn::Load(ints, &op.phasor.step[lane]),
                      hn::Load(ints, &op.phasor.bend[lane]), hn::Set(ints, time.count[frame]),
                      hn::Set(ints, time.triangle[frame])));
      for (unsigned rest = path.modulators[index]; rest != 0; rest &= rest - 1) {
        const int source = std::countr_zero(rest);
        cycles = cycles + (source > index
                               ? outputs.get(source) * cycles_per_radian
                               : fed_back(operators[source], operators[source].loop_feedback, progress));
      }
      const Vector wave = sine(cycles + fed_back(op, op.self_feedback, progress));
      hn::Store(hn::Load(d, &op.last[lane]), d, &op.last_but_one[lane]);
      hn::Store(wave, d, &op.last[lane]);
      outputs.set(index, wave * ramp_at(d, op.amplitude, lane, progress));
      if ((path.carriers >> index & 1) != 0) sum = sum + outputs.get(index);
    }
    out.set(frame, sum);
  }
}

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
