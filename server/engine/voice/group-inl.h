// A vector's worth of a pack's voices while their span is planned: their rows, ramps and parameter values.
#if defined(CARILLON_ENGINE_PLAN_GROUP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_ENGINE_PLAN_GROUP_INL_H
#undef CARILLON_ENGINE_PLAN_GROUP_INL_H
#else
#define CARILLON_ENGINE_PLAN_GROUP_INL_H
#endif

#include "dsp/vector_math-inl.h"
#include "engine/voice/plan.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::engine::HWY_NAMESPACE {

using namespace dsp::HWY_NAMESPACE;
namespace hn = hwy::HWY_NAMESPACE;
namespace patch = model::patch;

/// Bends 0..1 and keeps its ends. A curve of 1 starts 32 times as fast, and one of -1 a 32nd as fast.
HWY_INLINE V bent(V x, V curve) {
  const V steepness = exp2(curve * splat(5));
  return x * steepness / (splat(1) + (steepness - splat(1)) * x);
}

/// What the matrix adds to each of Recipe::targets.
using Offsets = std::array<Lanes, patch::kMatrixRoutes>;

struct Group {
  const Layer& layer;
  const Recipe& recipe;
  const Surroundings& surroundings;
  VoicePack& pack;
  Offsets& offsets;
  int lane;
  V elapsed;  ///< Frames since the last plan.
  V reached;  ///< How far the last ramps got.

  HWY_INLINE V load(const Lanes& row) const { return hn::Load(Floats(), &row[lane]); }
  HWY_INLINE VInt load(const IntLanes& row) const { return hn::Load(Ints(), &row[lane]); }
  HWY_INLINE void store(V values, Lanes& row) const { hn::Store(values, Floats(), &row[lane]); }
  HWY_INLINE void store(VInt values, IntLanes& row) const { hn::Store(values, Ints(), &row[lane]); }

  /// Where a ramp has got to.
  HWY_INLINE V present(const Ramp& ramp) const { return lerp(load(ramp.from), load(ramp.to), reached); }
  /// Makes a ramp go on from there to `goal`.
  HWY_INLINE void aim(Ramp& ramp, V goal) const {
    store(present(ramp), ramp.from);
    store(goal, ramp.to);
  }

  /// A parameter as it is set.
  HWY_INLINE float setting(model::ParamId id) const { return layer.values.now()[id]; }
  /// A parameter for each voice, with what the matrix does to it.
  HWY_INLINE V value(model::ParamId id) const {
    const int target = recipe.target_of[id];
    return HWY_LIKELY(target == 0) ? splat(setting(id)) : modulated(setting(id), target - 1);
  }
  /// A level, as a gain.
  HWY_INLINE V gain(model::ParamId id, V added_db) const {
    const V decibels = value(id);
    return hn::IfThenElseZero(decibels > splat(model::kSilenceDb),
                              gain_of_db(hn::Min(decibels + added_db, splat(model::kLevelRange.max))));
  }
  HWY_INLINE V per_frame(V per_second) const { return per_second * splat(1 / surroundings.sample_rate); }

 private:
  HWY_NOINLINE V modulated(float base, int index) const {
    const MatrixTarget& target = recipe.targets[index];
    const V offset = load(offsets[index]);
    return clamp(target.in_octaves ? splat(base) * exp2(offset) : splat(base) + offset, target.range.min,
                 target.range.max);
  }
};

}  // namespace carillon::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
