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

/// An oscillator's first copy with no warp and at full level: what modulates the other's phase.
HWY_NOINLINE inline V plain_sample(const OscillatorPath& path, const OscillatorState& state, int lane,
                                   const Timeline& time, int at) {
  const VInt phase = phases_at(state.phasors[0], lane, time, at);
  if (path.table == nullptr) return noise_at(phase);
  const V position = of_voice(state.position, lane).at(time.along(at));
  if (path.table->frames() > 1) return TableReader<true>(*path.table, state.level[lane])(phase, position);
  return TableReader<false>(*path.table, state.level[lane])(phase, position);
}

struct MiddleAndSide {
  HWY_INLINE MiddleAndSide(V of_middle, V of_side) : middle(of_middle), side(of_side) {}
  HWY_INLINE explicit MiddleAndSide(V of_middle) : middle(of_middle), side(splat(0)) {}

  V middle;
  V side;
};

/// One oscillator of some voices of a pack.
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

  /// Adds it to the rows of the lanes from `first` up to `end`. `first` must be a multiple of kWidth.
  HWY_INLINE void add(int first, int end) const {
    if (path_.table == nullptr) return add_noise(first, end);
    return path_.table->frames() > 1 ? add_table<true>(first, end) : add_table<false>(first, end);
  }

 private:
  static HWY_INLINE void accumulate(PerFrame<float>& row, int at, V samples, V gain) {
    hn::Store(hn::MulAdd(samples, gain, hn::Load(Floats(), &row[at])), Floats(), &row[at]);
  }

  /// Adds a voice's sound, which `sound_at(at)` gives as its middle and side.
  template <class SoundAt>
  HWY_INLINE void add_voice(int lane, Slope<V> gain, const SoundAt& sound_at) const {
    // Copies, since the compiler must assume that any store changes a member.
    const Timeline& time = time_;
    PerFrame<float>& left = rows_.left[lane];
    PerFrame<float>& right = rows_.right[lane];
    const bool stereo = stereo_;
    for (int at = 0, frames = time.frames; at < frames; at += kWidth) {
      const auto [middle, side] = sound_at(at);
      const V level = gain.at(time.along(at));
      if (stereo) {
        accumulate(left, at, middle - side, level);
        accumulate(right, at, middle + side, level);
      } else {
        accumulate(left, at, middle, level);
      }
    }
  }

  HWY_NOINLINE void add_noise(int first, int end) const {
    for (int lane = first; lane < end; ++lane) {
      add_voice(lane, of_voice(state_.gain, lane), [&](int at) HWY_ATTR {
        return MiddleAndSide{noise_at(phases_at(state_.phasors[0], lane, time_, at))};
      });
    }
  }

  template <bool Blended>
  HWY_NOINLINE void add_table(int first, int end) const {
    const bool warped = path_.warped();
    const bool single = !warped && path_.copies == 1;
    const auto add_level = warped ? &Oscillator::add_warped<Blended> : &Oscillator::add_copies<Blended>;
    const OscillatorState& state = state_;

    std::array<Course<Blended>, kLanes> courses;
    FramePaths paths;
    for (int lane = first; lane < end && single && Blended; lane += kWidth) {
      paths.set(*path_.table, lane, hn::Load(Floats(), &state.position.from[lane]),
                hn::Load(Floats(), &state.position.to[lane]));
    }
    for (int lane = first; lane < end && single; ++lane) {
      TableReader<Blended>(*path_.table, state.level[lane])
          .plot(courses[lane], state.phasors[0], lane, time_, paths, lane);
    }
    for (int lane = first; lane < end; ++lane) {
      const float from = state.gain.from[lane];
      const float to = state.gain.to[lane];
      if (HWY_UNLIKELY(state.level_before[lane] != state.level[lane])) {
        // Harmonics that came or went between two frames would tick, so the levels are crossfaded.
        (this->*add_level)(lane, state.level_before[lane], from, 0);
        (this->*add_level)(lane, state.level[lane], 0, to);
      } else if (single) {
        add_voice(lane, line(from, to),
                  [&](int at) HWY_ATTR { return MiddleAndSide{courses[lane].read(at)}; });
      } else {
        (this->*add_level)(lane, state.level[lane], from, to);
      }
    }
  }

  /// Sums what `read(copy)` gives for each copy.
  template <class Read>
  HWY_INLINE MiddleAndSide sum_copies(int lane, int at, const Read& read) const {
    MiddleAndSide sum{splat(0)};
    const float* sides = path_.side.data();
    for (int copy = 0, copies = path_.copies; copy < copies; ++copy) {
      const V samples = read(copy);
      sum = {sum.middle + samples, hn::MulAdd(samples, splat(sides[copy]), sum.side)};
    }
    return {sum.middle, sum.side * of_voice(state_.stereo_spread, lane).at(time_.along(at))};
  }

  template <bool Blended>
  HWY_NOINLINE void add_copies(int lane, int level, float gain_from, float gain_to) const {
    const TableReader<Blended> reader(*path_.table, level);
    const OscillatorState& state = state_;
    std::array<Course<Blended>, kMaxCopies> courses;
    const int copies = path_.copies;
    const Timeline& time = time_;
    FramePaths paths;
    for (int copy = 0; copy < copies && Blended; copy += kWidth) {
      const V place = hn::LoadU(Floats(), &path_.place[copy]);
      paths.set(*path_.table, copy,
                splat(state.position.from[lane]) + place * splat(state.frame_spread.from[lane]),
                splat(state.position.to[lane]) + place * splat(state.frame_spread.to[lane]));
    }
    for (int copy = 0; copy < copies; ++copy)
      reader.plot(courses[copy], state.phasors[copy], lane, time, paths, copy);
    add_voice(lane, line(gain_from, gain_to), [&](int at) HWY_ATTR {
      return sum_copies(lane, at, [&](int copy) HWY_ATTR { return courses[copy].read(at); });
    });
  }

  template <bool Blended>
  HWY_NOINLINE void add_warped(int lane, int level, float gain_from, float gain_to) const {
    const TableReader<Blended> reader(*path_.table, level);
    add_voice(lane, line(gain_from, gain_to), [&](int at) HWY_ATTR {
      const V along = time_.along(at);
      const Warp warp(
          path_, state_, lane, along,
          path_.phase_modulated ? plain_sample(other_path_, other_state_, lane, time_, at) : splat(0));
      const V position = of_voice(state_.position, lane).at(along);
      const V frame_spread = of_voice(state_.frame_spread, lane).at(along);
      return sum_copies(lane, at, [&](int copy) HWY_ATTR {
        const Phasor& phasor = state_.phasors[copy];
        return warp.read(reader, phases_at(phasor, lane, time_, at), phasor.step[lane],
                         hn::MulAdd(frame_spread, splat(path_.place[copy]), position));
      });
    });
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
