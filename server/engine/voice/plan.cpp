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
  constexpr float kVoiceGain = kFullVoice * std::numbers::sqrt2_v<float>;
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

constexpr int kCalmFrames = 2 * dsp::kGridFrames;

int frames_to_multiple(Frame frame, int of) { return of - static_cast<int>(frame & (of - 1)); }

/// Whether what the voices share is slow and smooth enough for straight lines of kCalmFrames.
bool is_calm(const Layer& layer, const Surroundings& surroundings) {
  const Recipe& recipe = layer.recipe;
  if (layer.values.moving() || recipe.modulates_sources || recipe.follows || !recipe.msegs.empty())
    return false;
  return std::all_of(recipe.lfos.begin(), recipe.lfos.end(), [&](std::size_t index) {
    // So many lines follow a sine to within 0.05% of its depth.
    constexpr float kSpansACycle = 96;
    const auto shape = as<patch::LfoShape>(layer.values.now()[patch::lfo(index, "waveform")]);
    return (shape == patch::LfoShape::sine || shape == patch::LfoShape::smooth_random) &&
           layer.lfo_hertz(index, surroundings.tempo) * kSpansACycle * kCalmFrames <=
               surroundings.sample_rate;
  });
}

/// Whether a voice's own controls are on the move, or one of its envelopes is in a quick stage.
HWY_INLINE bool is_restless(const Group& group) {
  const VoicePack& pack = group.pack;
  auto restless = hn::Max(hn::Max(group.load(pack.key.frames_left), group.load(pack.blend.frames_left)),
                          group.load(pack.controls.frames_left)) > splat(0);
  for (const std::size_t index : group.recipe.envelopes) {
    const float least_spans = group.recipe.curved[index] ? 512 : 32;
    restless = hn::Or(restless, group.load(pack.envelopes[index].length) < splat(least_spans * kCalmFrames));
  }
  return !hn::AllFalse(Floats(), restless);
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
  const int to_grid = frames_to_multiple(frame, dsp::kGridFrames);
  for (int lane = 0; lane < pack.count; lane += kWidth) {
    span = advance_envelopes(group_at(lane), span);
    if (span > to_grid && is_restless(group_at(lane))) span = to_grid;
  }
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
  const int grid = is_calm(layer, surroundings) ? kCalmFrames : dsp::kGridFrames;
  pack.span = plan_up_to(frames_to_multiple(frame, grid), layer, pack, surroundings, frame);
}

}  // namespace carillon::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace carillon::engine {

PlanSpan span_planner(dsp::SimdTarget target) { return CARILLON_CHOOSE_KERNEL(target, plan_span); }

}  // namespace carillon::engine
#endif
