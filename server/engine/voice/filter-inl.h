// Aims the ramps of a voice's drive and filter.
#if defined(CARILLON_ENGINE_PLAN_FILTER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_ENGINE_PLAN_FILTER_INL_H
#undef CARILLON_ENGINE_PLAN_FILTER_INL_H
#else
#define CARILLON_ENGINE_PLAN_FILTER_INL_H
#endif

#include "engine/voice/group-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::engine::HWY_NAMESPACE {

/// tan(pi cutoff / rate) as a fraction, which saves a division.
struct Tangent {
  V sine;
  V cosine;
};

HWY_INLINE void aim_svf(const Group& group, dsp::SvfControls& controls, const Tangent& g, V damping) {
  const V ss = g.sine * g.sine;
  const V sc = g.sine * g.cosine;
  const V cc = g.cosine * g.cosine;
  const V scale = splat(2) / ((cc + ss) + damping * sc);
  group.aim(controls.keep, cc * scale - splat(1));
  group.aim(controls.turn, sc * scale);
  group.aim(controls.pull, ss * scale);
  group.aim(controls.damping, damping);
}

HWY_INLINE void aim_ladder(const Group& group, const Tangent& g, V resonance) {
  // Four equal poles are 3 dB down at 1 / 2.299 of their frequency, but they ring at that frequency itself.
  // So the poles sit higher without resonance, and come down to the cutoff as it grows.
  constexpr float kPolesAboveCutoff = 2.299F;
  constexpr float kMostFeedback = 3.98F;  // 4 rings for ever.
  const V flatness = (splat(1) - resonance) * (splat(1) - resonance);
  const V rise = g.sine * (splat(1) + splat(kPolesAboveCutoff - 1) * flatness * flatness);
  const V pole = rise / (rise + g.cosine);
  const V feedback = resonance * splat(kMostFeedback);
  dsp::LadderControls& controls = group.pack.signal.ladder;
  group.aim(controls.pole, pole);
  group.aim(controls.feedback, feedback);
  group.aim(controls.solve, splat(1) / (splat(1) + feedback * (pole * pole) * (pole * pole)));
}

HWY_INLINE void plan_filter(const Group& group, V key, V added_hz) {
  const dsp::SignalPath& path = group.recipe.path;
  dsp::SignalState& signal = group.pack.signal;
  if (path.driven) {
    constexpr float kFullyInDb = 6;  // Below this the clipped signal is faded in, so that 0 dB is linear.
    const V decibels = group.value(patch::filter("drive"));
    group.aim(signal.drive_excess, gain_of_db(decibels) - splat(1));
    group.aim(signal.drive_mix, hn::Min(decibels * splat(1 / kFullyInDb), splat(1)));
  }

  const V envelope = group.load(group.pack.envelopes[patch::kFilterEnvelope].level.to);
  const V hertz =
      group.value(patch::filter("cutoff")) + envelope * group.value(patch::filter("env_depth")) + added_hz;
  const V tracking = exp2(group.value(patch::filter("key_tracking")) * (key - splat(60)) * splat(1.0F / 12));
  constexpr float kLowestHz = 10;
  const V half_angle = clamp(hertz * (tracking * splat(0.5F / group.surroundings.sample_rate)),
                             0.5F * kLowestHz / group.surroundings.sample_rate, 0.245F);
  const Tangent g{quarter_sine(half_angle), quarter_sine(splat(0.25F) - half_angle)};

  const V resonance = group.value(patch::filter("resonance"));
  if (path.filter == dsp::FilterShape::ladder) return aim_ladder(group, g, resonance);
  // The dampings of Butterworth filters: one stage of two poles, and two stages of four.
  constexpr float kLeastDamping = 0.005F;
  const float flat = path.filter_stages == 1 ? std::numbers::sqrt2_v<float> : 0.76536686F;
  aim_svf(group, signal.svf[0], g, lerp(splat(flat), splat(kLeastDamping), resonance));
  if (path.filter_stages == 2) aim_svf(group, signal.svf[1], g, splat(1.84775907F));
}

}  // namespace carillon::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
