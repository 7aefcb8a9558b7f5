// The modulation sources other than the ADSRs. Each moves on to the present, then looks `ahead` frames on.
#if defined(CARILLON_ENGINE_PLAN_SOURCES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_ENGINE_PLAN_SOURCES_INL_H
#undef CARILLON_ENGINE_PLAN_SOURCES_INL_H
#else
#define CARILLON_ENGINE_PLAN_SOURCES_INL_H
#endif

#include <cmath>

#include "engine/voice/group-inl.h"
#include "engine/voice/mseg_table.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::engine::HWY_NAMESPACE {

/// Moves the first `count` values of a slew.
template <std::size_t Count>
HWY_INLINE void plan_slew(const Group& group, Slew<Count>& slew, std::size_t count, V ahead) {
  const V before = group.load(slew.frames_left);
  if (HWY_LIKELY(hn::AllTrue(Floats(), before <= splat(0)))) return;
  const V left = hn::Max(before - group.elapsed, splat(0));
  group.store(left, slew.frames_left);
  const V to_go = left - splat(Slew<Count>::kSettleFrames);
  const V share = ahead / hn::Max(to_go, splat(1));
  for (std::size_t index = 0; index < count; ++index) {
    const V goal = group.load(slew.goal[index]);
    Ramp& value = slew.value[index];
    group.aim(value, hn::IfThenElse(to_go <= ahead, goal, lerp(group.present(value), goal, share)));
  }
}

/// Each shape starts at 0 and rises, as far as it can.
HWY_INLINE V lfo_shape(patch::LfoShape shape, V cycles, VInt cycle) {
  if (shape == patch::LfoShape::sine) return sine(cycles);
  if (shape == patch::LfoShape::triangle) return fold_to_quarter(cycles) * splat(4);
  if (shape == patch::LfoShape::sawtooth) return fraction(cycles + splat(0.5F)) * splat(2) - splat(1);
  const V whole = hn::Floor(cycles);
  const V within = cycles - whole;
  if (shape == patch::LfoShape::square) return hn::IfThenElse(within < splat(0.5F), splat(1), splat(-1));
  cycle = wrapping_add(cycle, hn::ConvertTo(Ints(), whole));
  if (shape == patch::LfoShape::sample_and_hold) return noise_at(cycle);
  const V eased = within * within * (splat(3) - within - within);
  return lerp(noise_at(cycle), noise_at(wrapping_add(cycle, splat_int(1))), eased);
}

HWY_INLINE void plan_lfo(const Group& group, std::size_t index, Frame frame, V ahead) {
  LfoState& state = group.pack.lfos[index];
  V phase;
  VInt cycle;
  V rate;
  if (group.setting(patch::lfo(index, "shared")) != 0) {
    const SharedPhase& shared = group.layer.shared_lfos[index];
    const double whole = std::floor(shared.at(frame));
    phase = splat(static_cast<float>(shared.at(frame) - whole));
    cycle = splat_int(static_cast<std::int32_t>(static_cast<std::int64_t>(whole) + (index << 24)));
    rate = splat(shared.rate());
  } else {
    rate =
        group.per_frame(group.setting(patch::lfo(index, "tempo_sync")) != 0
                            ? splat(group.surroundings.tempo / 60) / group.value(patch::lfo(index, "beats"))
                            : group.value(patch::lfo(index, "frequency")));
    phase = group.load(state.phase) + rate * group.elapsed;
    const V whole = hn::Floor(phase);
    phase = phase - whole;
    cycle = wrapping_add(group.load(state.cycle), hn::ConvertTo(Ints(), whole));
  }
  group.store(phase, state.phase);
  group.store(cycle, state.cycle);

  const auto shape = as<patch::LfoShape>(group.setting(patch::lfo(index, "waveform")));
  V value = lfo_shape(shape, phase + (rate * ahead + group.value(patch::lfo(index, "phase"))), cycle);
  if (group.setting(patch::lfo(index, "fade_in")) > 0) {
    const V frames = group.value(patch::lfo(index, "fade_in")) * splat(group.surroundings.sample_rate);
    value = value * hn::Min((group.load(group.pack.age) + ahead) / hn::Max(frames, splat(1)), splat(1));
  }
  group.store(value, state.value);
}

HWY_NOINLINE inline void plan_mseg(const Group& group, std::size_t index, V ahead) {
  MsegState& state = group.pack.msegs[index];
  const MsegTable& table = *group.layer.assets.msegs[index];
  const float pace = group.setting(patch::mseg(index, "tempo_sync")) != 0 ? group.surroundings.tempo / 60 : 1;
  const V rate = group.per_frame(group.value(patch::mseg(index, "speed")) * splat(pace / table.duration()));

  // A held key stops at the sustain point, or loops up to it. Once released, the rest plays out.
  const int sustain_point = as<int>(group.setting(patch::mseg(index, "sustain_point")));
  const auto held = group.load(group.pack.released) == splat(0);
  const V end =
      sustain_point > 0 ? hn::IfThenElse(held, splat(table.place_of(sustain_point)), splat(1)) : splat(1);
  const bool loops = group.setting(patch::mseg(index, "loop")) != 0;
  const auto confined = [&](V place) HWY_ATTR {
    const V stopped = hn::Min(place, end);
    if (!loops) return stopped;
    const V wrapped = hn::IfThenElse(place < end, place, fraction(place / hn::Max(end, splat(1e-9F))) * end);
    return sustain_point > 0 ? hn::IfThenElse(held, wrapped, stopped) : wrapped;
  };
  const V place = confined(group.load(state.place) + rate * group.elapsed);
  group.store(place, state.place);

  const V step = confined(place + rate * ahead) * splat(MsegTable::kSteps);
  const VInt whole = hn::ConvertTo(Ints(), step);
  group.store(lerp(hn::GatherIndex(Floats(), table.values(), whole),
                   hn::GatherIndex(Floats(), table.values() + 1, whole), fraction(step)),
              state.value);
}

}  // namespace carillon::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
