// The oscillators. A vector is a run of frames of one voice, so that a lone voice wastes no lanes.
#if defined(CARILLON_DSP_OSCILLATOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_DSP_OSCILLATOR_INL_H
#undef CARILLON_DSP_OSCILLATOR_INL_H
#else
#define CARILLON_DSP_OSCILLATOR_INL_H
#endif

#include "dsp/stretch-inl.h"
#include "dsp/table_read-inl.h"
#include "dsp/warp-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

/// The oscillators' sum for each voice. Only a stereo path uses `right`.
struct VoiceRows {
  std::array<PerFrame<float>, kLanes> left;
  std::array<PerFrame<float>, kLanes> right;
};

HWY_INLINE VInt phases_at(const Phasor& phasor, int lane, const Timeline& time, int at) {
  return phase_after(splat_int(phasor.start[lane]), splat_int(phasor.step[lane]),
                     splat_int(phasor.bend[lane]), hn::Load(Ints(), &time.count[at]),
                     hn::Load(Ints(), &time.triangle[at]));
}

/// An oscillator's first copy with no warp and at full level: what modulates the other's phase.
HWY_NOINLINE inline V plain_sample(const OscillatorPath& path, const OscillatorState& state, int lane,
                                   const Timeline& time, int at) {
  const VInt phase = phases_at(state.phasors[0], lane, time, at);
  if (path.table == nullptr) return noise_at(phase);
  const V position = of_voice(state.position, lane).at(hn::Load(Floats(), &time.progress[at]));
  if (path.table->frames() > 1) return TableReader<true>(*path.table, state.level[lane])(phase, position);
  return TableReader<false>(*path.table, state.level[lane])(phase, position);
}

/// One oscillator of every voice of a pack.
class Oscillator {
 public:
  HWY_INLINE Oscillator(const SignalPath& path, const SignalState& state, int index, const Timeline& time,
                        VoiceRows& rows)
      : path_(path.oscillators[index]),
        state_(state.oscillators[index]),
        other_path_(path.oscillators[1 - index]),
        other_state_(state.oscillators[1 - index]),
        time_(time),
        rows_(rows),
        stereo_(path.stereo) {}

  /// Adds it to the rows.
  HWY_INLINE void add(int voices) const {
    if (path_.table == nullptr) return add_noise(voices);
    const bool blended = path_.table->frames() > 1;
    if (path_.warped())
      return blended ? add_table<true, Mode::warped>(voices) : add_table<false, Mode::warped>(voices);
    if (path_.copies > 1)
      return blended ? add_table<true, Mode::unison>(voices) : add_table<false, Mode::unison>(voices);
    return blended ? add_table<true, Mode::single>(voices) : add_table<false, Mode::single>(voices);
  }

 private:
  enum class Mode { single, unison, warped };

  HWY_INLINE V progress(int at) const { return hn::Load(Floats(), &time_.progress[at]); }

  static HWY_INLINE void accumulate(PerFrame<float>& row, int at, V samples, V gain) {
    hn::Store(hn::MulAdd(samples, gain, hn::Load(Floats(), &row[at])), Floats(), &row[at]);
  }

  HWY_NOINLINE void add_noise(int voices) const {
    for (int lane = 0; lane < voices; ++lane) {
      for (int at = 0; at < time_.frames; at += kWidth) {
        const V samples = noise_at(phases_at(state_.phasors[0], lane, time_, at));
        const V gain = of_voice(state_.gain, lane).at(progress(at));
        accumulate(rows_.left[lane], at, samples, gain);
        if (stereo_) accumulate(rows_.right[lane], at, samples, gain);
      }
    }
  }

  template <bool Blended, Mode How>
  HWY_NOINLINE void add_table(int voices) const {
    for (int lane = 0; lane < voices; ++lane) {
      Slope<V> gain = of_voice(state_.gain, lane);
      if (HWY_UNLIKELY(state_.level_before[lane] != state_.level[lane])) {
        // Harmonics that came or went between two frames would tick, so the levels are crossfaded.
        const V end = gain.from + gain.rise;
        add_fading_level<Blended, How>(lane, {gain.from, hn::Neg(gain.from)});
        gain = {splat(0), end};
      }
      add_level<Blended, How>(lane, state_.level[lane], gain);
    }
  }

  template <bool Blended, Mode How>
  HWY_NOINLINE void add_fading_level(int lane, const Slope<V>& gain) const {
    add_level<Blended, How>(lane, state_.level_before[lane], gain);
  }

  template <bool Blended, Mode How>
  HWY_INLINE void add_level(int lane, int level, const Slope<V>& gain) const {
    const TableReader<Blended> reader(*path_.table, level);
    const int frames = time_.frames;
    for (int at = 0; at < frames; at += kWidth) {
      const V along = progress(at);
      const V position = of_voice(state_.position, lane).at(along);
      V middle = splat(0);
      V side = splat(0);
      if constexpr (How == Mode::single) {
        middle = reader(phases_at(state_.phasors[0], lane, time_, at), position);
      } else {
        const bool modulated = How == Mode::warped && path_.phase_modulated;
        const Warp warp(path_, state_, lane, along,
                        modulated ? plain_sample(other_path_, other_state_, lane, time_, at) : splat(0));
        const V frame_spread = of_voice(state_.frame_spread, lane).at(along);
        for (int copy = 0; copy < path_.copies; ++copy) {
          const Phasor& phasor = state_.phasors[copy];
          const VInt phase = phases_at(phasor, lane, time_, at);
          const V place = hn::MulAdd(frame_spread, splat(path_.place[copy]), position);
          const V samples =
              How == Mode::warped ? warp.read(reader, phase, phasor.step[lane], place) : reader(phase, place);
          middle = middle + samples;
          side = hn::MulAdd(samples, splat(path_.side[copy]), side);
        }
        side = side * of_voice(state_.stereo_spread, lane).at(along);
      }
      if (stereo_) {
        accumulate(rows_.left[lane], at, middle - side, gain.at(along));
        accumulate(rows_.right[lane], at, middle + side, gain.at(along));
      } else {
        accumulate(rows_.left[lane], at, middle, gain.at(along));
      }
    }
  }

  const OscillatorPath& path_;
  const OscillatorState& state_;
  const OscillatorPath& other_path_;
  const OscillatorState& other_state_;
  const Timeline& time_;
  VoiceRows& rows_;
  bool stereo_;
};

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
