// The ADSR envelopes. A span never crosses the end of a stage, so each stage is exact to the frame.
#if defined(CARILLON_ENGINE_PLAN_ENVELOPE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_ENGINE_PLAN_ENVELOPE_INL_H
#undef CARILLON_ENGINE_PLAN_ENVELOPE_INL_H
#else
#define CARILLON_ENGINE_PLAN_ENVELOPE_INL_H
#endif

#include "engine/voice/group-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::engine::HWY_NAMESPACE {

class Envelope {
 public:
  HWY_INLINE Envelope(const Group& group, std::size_t index)
      : group_(group), index_(index), state_(group.pack.envelopes[index]) {}

  /// Moves on to the present. Returns the frames left in each voice's stage.
  HWY_INLINE V advance() const {
    V now = group_.load(state_.stage);
    // A stage that began while the envelope was unused still owes the frames of a span that is long past.
    V age = hn::Max(group_.load(state_.age) + group_.elapsed, splat(0));
    V length = length_of(now);
    group_.store(group_.present(state_.level), state_.level.from);
    if (HWY_UNLIKELY(!hn::AllTrue(Floats(), hn::And(length == group_.load(state_.length), age < length)))) {
      change_stage(now, age, length);
    }
    group_.store(age, state_.age);
    return length - age;
  }

  /// Aims the level at its value `frames` from now.
  HWY_INLINE void aim(V frames) const {
    const V now = group_.load(state_.stage);
    V along = (group_.load(state_.age) + frames) / group_.load(state_.length);
    if (group_.recipe.curved[index_]) along = bent(along, group_.value(patch::envelope(index_, "curve")));
    const V goal = goal_of(now);
    group_.store(
        hn::IfThenElse(is(now, stage::kSustain), goal, lerp(group_.load(state_.origin), goal, along)),
        state_.level.to);
  }

 private:
  static constexpr float kEndless = 1e30F;

  static HWY_INLINE hn::Mask<Floats> is(V now, float which) { return now == splat(which); }

  HWY_INLINE V length_of(V now) const {
    V seconds = hn::IfThenElse(is(now, stage::kFade), splat(kFadeSeconds), splat(kEndless));
    seconds =
        hn::IfThenElse(is(now, stage::kAttack), group_.value(patch::envelope(index_, "attack")), seconds);
    seconds = hn::IfThenElse(is(now, stage::kDecay), group_.value(patch::envelope(index_, "decay")), seconds);
    seconds =
        hn::IfThenElse(is(now, stage::kRelease), group_.value(patch::envelope(index_, "release")), seconds);
    return hn::Round(seconds * splat(group_.surroundings.sample_rate));
  }

  /// The level at the end of a stage.
  HWY_INLINE V goal_of(V now) const {
    const V peak =
        lerp(splat(1), group_.load(group_.pack.velocity), group_.value(patch::envelope(index_, "velocity")));
    const V sustain = hn::IfThenElseZero(hn::Or(is(now, stage::kDecay), is(now, stage::kSustain)),
                                         group_.value(patch::envelope(index_, "sustain")));
    return peak * hn::IfThenElse(is(now, stage::kAttack), splat(1), sustain);
  }

  /// Some stage has ended, or has had its time changed.
  HWY_INLINE void change_stage(V& now, V& age, V& length) const {
    // A stage whose time changes keeps its progress, and so its level.
    const V before = group_.load(state_.length);
    age = hn::IfThenElse(length == before, age, hn::Round(age / hn::Max(before, splat(1)) * length));

    V origin = group_.load(state_.origin);
    V level = group_.load(state_.level.from);
    for (auto ended = age >= length; !hn::AllFalse(Floats(), ended); ended = age >= length) {
      origin = hn::IfThenElse(ended, goal_of(now), origin);
      level = hn::IfThenElse(hn::And(ended, length == splat(0)), origin, level);
      now = hn::IfThenElse(ended, hn::IfThenElseZero(now < splat(stage::kSustain), now + splat(1)), now);
      age = hn::IfThenZeroElse(ended, age);
      length = length_of(now);
      if (index_ == patch::kAmpEnvelope && !hn::AllFalse(Floats(), hn::And(ended, is(now, stage::kDone)))) {
        group_.pack.any_done = true;
      }
    }
    group_.store(now, state_.stage);
    group_.store(length, state_.length);
    group_.store(origin, state_.origin);
    group_.store(level, state_.level.from);
  }

  const Group& group_;
  std::size_t index_;
  EnvelopeState& state_;
};

}  // namespace carillon::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
