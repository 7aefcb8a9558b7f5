// Aims the ramps of what makes a voice's tone: the oscillators, or the FM operators.
#if defined(CARILLON_ENGINE_PLAN_TONE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_ENGINE_PLAN_TONE_INL_H
#undef CARILLON_ENGINE_PLAN_TONE_INL_H
#else
#define CARILLON_ENGINE_PLAN_TONE_INL_H
#endif

#include <algorithm>

#include "dsp/wavetable.h"
#include "engine/voice/group-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::engine::HWY_NAMESPACE {

/// In cycles a frame. What would be higher is held here, and silenced.
inline constexpr float kHighestFrequency = 0.49F;

HWY_INLINE V audible(V frequency, V gain) {
  return hn::IfThenElseZero(frequency < splat(kHighestFrequency), gain);
}

/// Cycles a frame, of a pitch in equal-tempered keys.
HWY_INLINE V frequency_of(const Group& group, V pitch) {
  return exp2((pitch - splat(69)) * splat(1.0F / 12)) * splat(440 / group.surroundings.sample_rate);
}

/// Moves phasors on to the present, and sets their course over the next span.
class Steering {
 public:
  HWY_INLINE Steering(const Group& group, float per_frame)
      : group_(group),
        elapsed_(hn::ConvertTo(Ints(), group.elapsed)),
        triangle_(triangle_number(elapsed_)),
        per_frame_(splat(per_frame)) {}

  HWY_INLINE void steer(dsp::Phasor& phasor, V from_frequency, V to_frequency) const {
    const V from = hn::Min(from_frequency, splat(kHighestFrequency)) * splat(kPhasePerCycle);
    const V to = hn::Min(to_frequency, splat(kHighestFrequency)) * splat(kPhasePerCycle);
    set(phasor, hn::NearestInt(from), hn::NearestInt((to - from) * per_frame_));
  }

  /// For noise, whose phase only counts frames.
  HWY_INLINE void count(dsp::Phasor& phasor) const { set(phasor, splat_int(1), splat_int(0)); }

 private:
  HWY_INLINE void set(dsp::Phasor& phasor, VInt step, VInt bend) const {
    group_.store(phase_after(group_.load(phasor.start), group_.load(phasor.step), group_.load(phasor.bend),
                             elapsed_, triangle_),
                 phasor.start);
    group_.store(step, phasor.step);
    group_.store(bend, phasor.bend);
  }

  const Group& group_;
  VInt elapsed_;
  VInt triangle_;
  V per_frame_;
};

/// The richest level of a wavetable that is clean at `frequency`. A harmonic may pass half the sample rate
/// as long as it folds back above 20 kHz; with levels half an octave apart, that keeps the top octave full.
HWY_INLINE VInt table_level(const Group& group, V frequency) {
  const float rate = group.surroundings.sample_rate;
  const float highest_hz = std::min(std::max(rate - 20000, rate / 2), 28000.0F);
  const V crowding = frequency * splat(dsp::Wavetable::kFrameSize / 2.0F * rate / highest_hz);
  // The exponent of its square counts half octaves.
  const VInt level = hn::ShiftRight<23>(hn::BitCast(Ints(), crowding * crowding)) - splat_int(126);
  return hn::Min(hn::Max(level, splat_int(0)), splat_int(dsp::Wavetable::kLevels - 1));
}

/// Aims the warps. Returns how many times faster than the note they may run through the table.
HWY_NOINLINE inline V plan_warps(const Group& group, std::size_t index, V sync_ratio,
                                 V other_frequency_ratio) {
  const dsp::OscillatorPath& path = group.recipe.path.oscillators[index];
  dsp::OscillatorState& state = group.pack.signal.oscillators[index];
  const V one = splat(1);
  const V ratio = sync_ratio * group.value(patch::oscillator(index, "warp/hard_sync"));
  const V squeeze = group.value(patch::oscillator(index, "warp/squeeze"));
  const V bend = group.value(patch::oscillator(index, "warp/bend"));
  const V width_offset = group.value(patch::oscillator(index, "warp/pulse_width")) - splat(0.5F);
  const V depth = group.value(patch::oscillator(index, "warp/phase_modulation"));
  group.aim(state.sync_excess, ratio - one);
  group.aim(state.squeeze_slack, one - squeeze);
  group.aim(state.bend, bend);
  group.aim(state.width_offset, width_offset);
  group.aim(state.phase_modulation, depth);

  V speed = ratio / squeeze * (one + hn::Abs(bend));
  if (path.pulse_warped) speed = speed / (one - splat(2) * hn::Abs(width_offset));
  return speed + depth * other_frequency_ratio * splat(2 * std::numbers::pi_v<float>);
}

/// Steers the unison copies around `frequency`. Returns the frequency of the highest over the span.
HWY_INLINE V plan_copies(const Group& group, const Steering& steering, std::size_t index, V frequency) {
  const int copies = group.recipe.path.oscillators[index].copies;
  dsp::OscillatorState& state = group.pack.signal.oscillators[index];
  Ramp& lowest = group.pack.lowest_copy[index];
  Ramp& ratio = group.pack.copy_ratio[index];
  if (copies > 1) {
    const V octaves = group.value(patch::oscillator(index, "unison/detune_cents")) * splat(1.0F / 1200);
    frequency = frequency * exp2(octaves * splat(-0.5F));
    group.aim(ratio, exp2(octaves * splat(1.0F / static_cast<float>(copies - 1))));
  }
  V from = group.present(lowest);
  V to = frequency;
  group.aim(lowest, to);
  steering.steer(state.phasors[0], from, to);
  for (int copy = 1; copy < copies; ++copy) {
    from = from * group.load(ratio.from);
    to = to * group.load(ratio.to);
    steering.steer(state.phasors[copy], from, to);
  }
  return hn::Max(from, to);
}

/// Aims the spreads. Returns the gain that keeps the power of the copies that of one.
HWY_INLINE V plan_spreads(const Group& group, std::size_t index) {
  dsp::OscillatorState& state = group.pack.signal.oscillators[index];
  const V spread = group.value(patch::oscillator(index, "unison/stereo_spread"));
  group.aim(state.stereo_spread, spread);
  group.aim(state.frame_spread, group.value(patch::oscillator(index, "unison/frame_spread")) * splat(0.5F));
  const auto copies = static_cast<float>(group.recipe.path.oscillators[index].copies);
  return splat(1) / hn::Sqrt(splat(copies) + spread * spread * splat(group.recipe.side_power[index]));
}

HWY_INLINE V oscillator_frequency(const Group& group, std::size_t index, V pitch) {
  const V offset = splat(12 * group.setting(patch::oscillator(index, "octave"))) +
                   group.value(patch::oscillator(index, "semitone")) +
                   group.value(patch::oscillator(index, "detune_cents")) * splat(0.01F);
  return frequency_of(group, pitch + offset);
}

HWY_INLINE void plan_oscillators(const Group& group, const Steering& steering, V pitch, V added_position) {
  const auto& paths = group.recipe.path.oscillators;
  const V first = oscillator_frequency(group, 0, pitch);
  const V second = paths[1].runs ? oscillator_frequency(group, 1, pitch) : first;
  const V mix = paths[1].heard ? group.value(patch::oscillator2("mix")) : splat(0);

  for (std::size_t index = 0; index < patch::kOscillators; ++index) {
    const dsp::OscillatorPath& path = paths[index];
    if (!path.runs) continue;
    dsp::OscillatorState& state = group.pack.signal.oscillators[index];
    V gain = group.gain(patch::oscillator(index, "level"), splat(0)) * (index == 0 ? splat(1) - mix : mix);
    if (path.table == nullptr) {
      steering.count(state.phasors[0]);
      group.aim(state.gain, gain);
      continue;
    }

    // A synced oscillator's phasors run with its master, and its own frequency becomes a ratio to that.
    const bool slave = index == 1 && group.setting(patch::oscillator2("sync")) != 0;
    const V own = index == 0 ? first : second;
    const V frequency = slave ? first : own;
    V highest = plan_copies(group, steering, index, frequency);
    if (slave && path.copies == 1 && paths[0].copies == 1 && paths[0].table != nullptr) {
      group.store(group.load(group.pack.signal.oscillators[0].phasors[0].start), state.phasors[0].start);
    }
    if (path.warped()) {
      highest = highest * plan_warps(group, index, hn::Min(own / frequency, splat(256)),
                                     (index == 0 ? second : first) / frequency);
    }
    if (path.copies > 1) gain = gain * plan_spreads(group, index);
    group.aim(state.gain, audible(own, gain));
    group.aim(state.position, group.value(patch::oscillator(index, "position")) + added_position);
    group.store(group.load(state.level), state.level_before);
    group.store(table_level(group, highest), state.level);
  }
}

HWY_NOINLINE inline void plan_operators(const Group& group, const Steering& steering, V pitch) {
  // A feedback of 1 moves the phase by 2 radians: past the sawtooth that 1.2 gives, to the edge of noise.
  const V fullest_feedback = splat(std::numbers::inv_pi_v<float>);
  const V note = frequency_of(group, pitch);
  for (std::size_t index = 0; index < patch::kOperators; ++index) {
    if ((group.recipe.path.fm.running >> index & 1) == 0) continue;
    dsp::OperatorState& state = group.pack.signal.operators[index];
    const V base = group.setting(patch::fm_operator(index, "fixed")) != 0
                       ? group.per_frame(group.value(patch::fm_operator(index, "frequency")))
                       : note * group.value(patch::fm_operator(index, "ratio"));
    const V frequency =
        base * exp2(group.value(patch::fm_operator(index, "detune_cents")) * splat(1.0F / 1200));
    Ramp& course = group.pack.operator_frequency[index];
    group.aim(course, frequency);
    steering.steer(state.phasor, group.load(course.from), frequency);

    const V envelope = group.load(group.pack.envelopes[patch::kFirstOperatorEnvelope + index].level.to);
    group.aim(state.amplitude,
              audible(frequency, envelope * group.value(patch::operator_level(index, "level"))));
    group.aim(state.self_feedback,
              envelope * group.value(patch::fm_operator(index, "feedback")) * fullest_feedback);
    group.aim(state.loop_feedback, envelope * group.value(patch::fm("feedback")) * fullest_feedback);
  }
}

}  // namespace carillon::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
