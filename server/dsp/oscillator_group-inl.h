// The plainest oscillator with one voice in each lane. For a group that fills a vector this saves setting up
// each voice, and the samples come out as the filter wants them.
#if defined(CARILLON_DSP_OSCILLATOR_GROUP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_DSP_OSCILLATOR_GROUP_INL_H
#undef CARILLON_DSP_OSCILLATOR_GROUP_INL_H
#else
#define CARILLON_DSP_OSCILLATOR_GROUP_INL_H
#endif

#include "dsp/stretch-inl.h"
#include "dsp/table_read-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

/// Whether add_to_group can render an oscillator for the vector of voices from `lane` on.
HWY_INLINE bool suits_group(const OscillatorPath& path, const OscillatorState& state, int lane) {
  return path.table != nullptr && path.table->frames() == 1 && path.copies == 1 && !path.warped() &&
         hn::AllTrue(Ints(),
                     hn::Load(Ints(), &state.level[lane]) == hn::Load(Ints(), &state.level_before[lane]));
}

using GroupCourse = Course<false, kGridFrames * kWidth>;

HWY_INLINE void plot_group(const Wavetable& table, const OscillatorState& state, int lane,
                           const Timeline& time, GroupCourse& course) {
  IntLanes offsets;
  IntLanes size_bits;
  for (int voice = 0; voice < kWidth; ++voice) {
    const Wavetable::Level& level = table.level(state.level[lane + voice]);
    offsets[voice] = static_cast<std::int32_t>(level.offset);
    size_bits[voice] = level.size_bits;
  }
  const VInt offset = hn::Load(Ints(), offsets.data());
  const VInt fraction_bits = splat_int(32) - hn::Load(Ints(), size_bits.data());
  const VInt fraction_mask = hn::Shl(splat_int(1), fraction_bits) - splat_int(1);
  const V per_step = hn::BitCast(Floats(), hn::ShiftLeft<23>(splat_int(127) - fraction_bits));

  const Phasor& phasor = state.phasors[0];
  const VInt bend = hn::Load(Ints(), &phasor.bend[lane]);
  VInt step = hn::Load(Ints(), &phasor.step[lane]);
  VInt phase = phase_after(hn::Load(Ints(), &phasor.start[lane]), step, bend, splat_int(time.count[0]),
                           splat_int(time.triangle[0]));
  step = wrapping_add(step, wrapping_mul(bend, splat_int(time.count[0])));

  course.samples = table.samples({});
  const int end = time.frames * kWidth;
  HWY_UNROLL(2)
  for (int at = 0; at < end; at += kWidth) {
    const VInt index = hn::BitCast(Ints(), hn::Shr(as_unsigned(phase), as_unsigned(fraction_bits)));
    hn::Store(index + offset, Ints(), &course.index[at]);
    hn::Store(hn::ConvertTo(Floats(), hn::And(phase, fraction_mask)) * per_step, Floats(), &course.t[at]);
    phase = wrapping_add(phase, step);
    step = wrapping_add(step, bend);
  }
}

/// `First` overwrites `out`.
template <bool First>
HWY_NOINLINE void add_to_group(const Wavetable& table, const OscillatorState& state, int lane,
                               const Timeline& time, Interleaved<Floats>& out) {
  GroupCourse course;
  plot_group(table, state, lane, time, course);
  const auto add = [&](const auto& gain_at) HWY_ATTR {
    for (int frame = 0, frames = time.frames; frame < frames; ++frame) {
      const V wave = course.read(frame * kWidth);
      out.set(frame, First ? wave * gain_at(frame) : hn::MulAdd(wave, gain_at(frame), out.get(frame)));
    }
  };
  const Slope<V> gain = of_voices(Floats(), state.gain, lane);
  if (hn::AllTrue(Floats(), gain.rise == splat(0)))
    return add([&](int /*frame*/) HWY_ATTR { return gain.from; });
  add([&](int frame) HWY_ATTR { return gain.at(splat(time.progress[frame])); });
}

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
