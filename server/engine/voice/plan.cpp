#include "engine/voice/plan.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dsp/wavetable.h"
#include "engine/voice/mseg_table.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/voice/plan.cpp"
#include <hwy/foreach_target.h>

#include "dsp/simd_choice.h"
#include "engine/voice/envelope-inl.h"
#include "engine/voice/filter-inl.h"
#include "engine/voice/matrix-inl.h"
#include "engine/voice/sources-inl.h"
#include "engine/voice/tone-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::engine::HWY_NAMESPACE {
namespace {

HWY_INLINE V control(const Group& group, Control which) {
  return group.load(group.pack.controls.value[which].to);
}

HWY_INLINE V pitch_of(const Group& group, V key) {
  const V tracked = splat(60) + (key - splat(60)) * group.value(patch::voice("key_tracking"));
  const V bend = control(group, kWheelBend) * splat(group.setting(patch::top("pitch_bend_range"))) +
                 control(group, kMemberBend) * splat(group.setting(patch::mpe("bend_range")));
  const V envelope = group.load(group.pack.envelopes[patch::kPitchEnvelope].level.to) *
                     group.value(patch::pitch_depth("depth"));
  return (tracked + group.value(patch::voice("pitch"))) + (control(group, kPitchOffset) + bend) + envelope;
}

HWY_INLINE void plan_output(const Group& group, const LfoSums& lfos) {
  // A full wave peaks at 0.25 on each side when it is in the centre, which leaves room for chords.
  constexpr float kVoiceGain = 0.25F * std::numbers::sqrt2_v<float>;
  VoicePack& pack = group.pack;
  const V gain = group.gain(patch::top("level"), lfos.level) * control(group, kGain) *
                 group.load(pack.blend.value[0].to) * splat(kVoiceGain);
  const V turn =
      clamp(group.value(patch::top("pan")) + control(group, kPan) + lfos.pan, -1, 1) * splat(0.125F);
  group.aim(pack.signal.left, gain * quarter_sine(splat(0.125F) - turn));
  group.aim(pack.signal.right, gain * quarter_sine(splat(0.125F) + turn));
  const Ramp& envelope = pack.envelopes[patch::kAmpEnvelope].level;
  group.store(group.load(envelope.from), pack.signal.envelope.from);
  group.store(group.load(envelope.to), pack.signal.envelope.to);
}

/// Returns the frames until an envelope ends a stage, or `longest`.
HWY_INLINE int advance_envelopes(const Group& group, int longest) {
  if (group.recipe.modulates_sources) run_matrix(group);
  V left = splat(static_cast<float>(longest));
  for (const std::size_t index : group.recipe.envelopes)
    left = hn::Min(left, Envelope(group, index).advance());
  if (HWY_LIKELY(hn::AllTrue(Floats(), left == splat(static_cast<float>(longest))))) return longest;
  return static_cast<int>(hn::GetLane(hn::MinOfLanes(Floats(), left)));
}

HWY_INLINE void aim_ramps(const Group& group, Frame frame, int span) {
  const Recipe& recipe = group.recipe;
  VoicePack& pack = group.pack;
  const V ahead = splat(static_cast<float>(span));

  group.store(group.load(pack.age) + group.elapsed, pack.age);
  plan_slew(group, pack.key, 1, ahead);
  plan_slew(group, pack.blend, 1, ahead);
  plan_slew(group, pack.controls, kFirstController + recipe.controllers.size(), ahead);
  for (const std::size_t index : recipe.envelopes) Envelope(group, index).aim(ahead);
  for (const std::size_t index : recipe.lfos) plan_lfo(group, index, frame, ahead);
  for (const std::size_t index : recipe.msegs) plan_mseg(group, index, ahead);
  if (!recipe.routes.empty()) run_matrix(group);

  const LfoSums lfos(group);
  const V key = group.load(pack.key.value[0].to);
  const V pitch = pitch_of(group, key) + lfos.pitch;
  const Steering steering(group, 1.0F / static_cast<float>(std::max(span, 1)));
  if (recipe.path.uses_fm) {
    plan_operators(group, steering, pitch);
  } else {
    plan_oscillators(group, steering, pitch, lfos.position);
  }
  if (recipe.path.filter != dsp::FilterShape::none) plan_filter(group, key, lfos.cutoff);
  plan_output(group, lfos);
}

/// Returns the span, which is at most `longest`.
HWY_NOINLINE int plan_up_to(int longest, Layer& layer, VoicePack& pack, const Surroundings& surroundings,
                            Frame frame) {
  Offsets offsets;
  const auto group_at = [&](int lane) HWY_ATTR {
    return Group{layer,
                 layer.recipe,
                 surroundings,
                 pack,
                 offsets,
                 lane,
                 hn::Load(Floats(), &pack.elapsed[lane]),
                 hn::Load(Floats(), &pack.reached[lane])};
  };
  int span = longest;
  if (layer.values.moving()) layer.values.seek(frame);
  for (int lane = 0; lane < pack.count; lane += kWidth) span = advance_envelopes(group_at(lane), span);
  if (layer.values.moving()) layer.values.seek(frame + span);
  for (int lane = 0; lane < pack.count; lane += kWidth) aim_ramps(group_at(lane), frame, span);
  return span;
}

}  // namespace

void plan_span(Layer& layer, VoicePack& pack, const Surroundings& surroundings, Frame frame) {
  if (pack.any_fresh) {
    // A span of no length aims every ramp at its present value. Fresh voices then set out from the end of it.
    plan_up_to(0, layer, pack, surroundings, frame);
    pack.elapsed.fill(0);
    pack.reached = pack.fresh;
    pack.fresh.fill(0);
    pack.any_fresh = false;
  }
  pack.span = plan_up_to(dsp::kGridFrames - static_cast<int>(frame % dsp::kGridFrames), layer, pack,
                         surroundings, frame);
}

}  // namespace carillon::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace carillon::engine {

PlanSpan span_planner(dsp::SimdTarget target) { return CARILLON_CHOOSE_KERNEL(target, plan_span); }

}  // namespace carillon::engine
#endif
