// Sums what the modulation matrix and the LFOs' own destinations add to a voice's parameters.
#if defined(CARILLON_ENGINE_PLAN_MATRIX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_ENGINE_PLAN_MATRIX_INL_H
#undef CARILLON_ENGINE_PLAN_MATRIX_INL_H
#else
#define CARILLON_ENGINE_PLAN_MATRIX_INL_H
#endif

#include "engine/voice/group-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::engine::HWY_NAMESPACE {

/// Where a source keeps its latest value.
HWY_INLINE const Lanes& row_of(const VoicePack& pack, SourceRef ref) {
  using patch::Source;
  const auto from = [&](Source first) {
    return static_cast<std::size_t>(ref.source) - static_cast<std::size_t>(first);
  };
  if (ref.source <= Source::pitch_env) return pack.envelopes[from(Source::amp_env)].level.to;
  if (ref.source <= Source::lfo4) return pack.lfos[from(Source::lfo)].value;
  if (ref.source <= Source::mseg8) return pack.msegs[from(Source::mseg1)].value;
  switch (ref.source) {
    case Source::velocity: return pack.controls.value[kVelocity].to;
    case Source::key: return pack.key_source;
    case Source::random: return pack.random;
    case Source::bend: return pack.controls.value[kBend].to;
    case Source::mod_wheel: return pack.controls.value[kModWheel].to;
    case Source::pressure: return pack.controls.value[kPressure].to;
    case Source::slide: return pack.controls.value[kSlide].to;
    case Source::follower: return pack.follower;
    default: return pack.controls.value[kFirstController + ref.controller].to;
  }
}

/// Fills Group::offsets from the sources' latest values.
HWY_NOINLINE inline void run_matrix(const Group& group) {
  VoicePack& pack = group.pack;
  group.store((group.load(pack.key.value[0].to) - splat(60)) * splat(1.0F / 60), pack.key_source);
  group.store(splat(group.surroundings.follower), pack.follower);
  for (std::size_t target = 0; target < group.recipe.targets.size(); ++target)
    group.store(splat(0), group.offsets[target]);

  for (const MatrixRoute& route : group.recipe.routes) {
    V amount = group.load(row_of(pack, route.source));
    if (route.curved) {
      const V size =
          bent(hn::Min(hn::Abs(amount), splat(1)), group.value(patch::matrix(route.route, "curve")));
      amount = hn::CopySignToAbs(size, amount);
    }
    if (route.via.source != patch::Source::none) amount = amount * group.load(row_of(pack, route.via));
    Lanes& offset = group.offsets[route.target];
    group.store(group.load(offset) + amount * group.value(patch::matrix(route.route, "depth")), offset);
  }
}

/// Each in the unit of its target.
struct LfoSums {
  V pitch = splat(0);
  V cutoff = splat(0);
  V position = splat(0);
  V level = splat(0);
  V pan = splat(0);

  HWY_INLINE explicit LfoSums(const Group& group) {
    for (const LfoRoute& route : group.recipe.lfo_routes) {
      const V amount = group.load(group.pack.lfos[route.lfo].value) * group.value(route.depth);
      if (route.target == patch::LfoTarget::pitch) {
        pitch = pitch + amount;
      } else if (route.target == patch::LfoTarget::filter_cutoff) {
        cutoff = cutoff + amount;
      } else if (route.target == patch::LfoTarget::wavetable_position) {
        position = position + amount;
      } else if (route.target == patch::LfoTarget::level) {
        level = level + amount;
      } else {
        pan = pan + amount;
      }
    }
  }
};

}  // namespace carillon::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
