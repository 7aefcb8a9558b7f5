// A voice's drive and filter, with one voice in each lane.
#if defined(CARILLON_DSP_VOICE_FILTER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_DSP_VOICE_FILTER_INL_H
#undef CARILLON_DSP_VOICE_FILTER_INL_H
#else
#define CARILLON_DSP_VOICE_FILTER_INL_H
#endif

#include "dsp/stretch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

/// The channels are filtered in one loop, where each fills the time that the other waits for its result.
template <class D, std::size_t Channels>
using Group = std::array<Interleaved<D>, Channels>;

/// Near tanh: a Pade approximant, which is level where it reaches 1 at x = 3.
template <class Vector>
HWY_INLINE Vector soft_clip(Vector x) {
  x = clamp(x, -3, 3);
  const Vector square = x * x;
  return x * (square + splat<Vector>(27)) / hn::MulAdd(square, splat<Vector>(9), splat<Vector>(27));
}

template <class D, std::size_t Channels>
HWY_INLINE void drive(D d, const SignalState& state, int lane, const Timeline& time,
                      Group<D, Channels>& audio) {
  const auto excess = of_voices(d, state.drive_excess, lane);
  const auto mix = of_voices(d, state.drive_mix, lane);
  for (int frame = 0, frames = time.frames; frame < frames; ++frame) {
    const auto progress = hn::Set(d, time.progress[frame]);
    for (Interleaved<D>& channel : audio) {
      const auto clean = channel.get(frame);
      const auto clipped = soft_clip(hn::MulAdd(clean, excess.at(progress), clean));
      channel.set(frame, hn::MulAdd(clipped - clean, mix.at(progress), clean));
    }
  }
}

template <FilterShape Shape, class D, std::size_t Channels>
HWY_NOINLINE void state_variable(D d, SignalState& state, int stage, int lane, const Timeline& time,
                                 Group<D, Channels>& audio) {
  using Vector = hn::Vec<D>;
  const SvfControls& controls = state.svf[stage];
  const auto keep = of_voices(d, controls.keep, lane);
  const auto turn = of_voices(d, controls.turn, lane);
  const auto pull = of_voices(d, controls.pull, lane);
  const auto damping = of_voices(d, controls.damping, lane);
  const Vector half = hn::Set(d, 0.5F);

  std::array<Vector, Channels> band;
  std::array<Vector, Channels> low;
  for (std::size_t c = 0; c < Channels; ++c) {
    band[c] = hn::Load(d, &state.filter_memory[c][2 * stage][lane]);
    low[c] = hn::Load(d, &state.filter_memory[c][2 * stage + 1][lane]);
  }
  const int frames = time.frames;
  HWY_UNROLL(2)
  for (int frame = 0; frame < frames; ++frame) {
    const Vector progress = hn::Set(d, time.progress[frame]);
    HWY_UNROLL(2)
    for (std::size_t c = 0; c < Channels; ++c) {
      const Vector in = audio[c].get(frame);
      const Vector error = in - low[c];
      const Vector next_band = hn::MulAdd(turn.at(progress), error, keep.at(progress) * band[c]);
      const Vector next_low =
          hn::MulAdd(pull.at(progress), error, hn::MulAdd(turn.at(progress), band[c], low[c]));
      const Vector lowpass = (low[c] + next_low) * half;
      const Vector bandpass = (band[c] + next_band) * half * damping.at(progress);
      band[c] = next_band;
      low[c] = next_low;
      if constexpr (Shape == FilterShape::lowpass) audio[c].set(frame, lowpass);
      if constexpr (Shape == FilterShape::bandpass) audio[c].set(frame, bandpass);
      if constexpr (Shape == FilterShape::notch) audio[c].set(frame, in - bandpass);
      if constexpr (Shape == FilterShape::highpass) audio[c].set(frame, in - bandpass - lowpass);
    }
  }
  for (std::size_t c = 0; c < Channels; ++c) {
    hn::Store(band[c], d, &state.filter_memory[c][2 * stage][lane]);
    hn::Store(low[c], d, &state.filter_memory[c][2 * stage + 1][lane]);
  }
}

/// Four one-pole stages with feedback solved within the frame, and saturation where it comes back in.
template <class D, std::size_t Channels>
HWY_NOINLINE void ladder(D d, SignalState& state, int lane, const Timeline& time, Group<D, Channels>& audio) {
  using Vector = hn::Vec<D>;
  constexpr float kHeadroom = 4.5F;  // A cubic that is level here adds 0.4% of third harmonic to a full wave.
  constexpr float kBassKept = 0.5F;  // Feedback thins the pass band. This much of the loss is made up.
  const auto poles = of_voices(d, state.ladder.pole, lane);
  const auto feedbacks = of_voices(d, state.ladder.feedback, lane);
  const auto solves = of_voices(d, state.ladder.solve, lane);

  for (int frame = 0, frames = time.frames; frame < frames; ++frame) {
    const Vector progress = hn::Set(d, time.progress[frame]);
    const Vector pole = poles.at(progress);
    const Vector feedback = feedbacks.at(progress);
    for (std::size_t c = 0; c < Channels; ++c) {
      std::array<Lanes, 4>& memory = state.filter_memory[c];
      Vector unforced = hn::Zero(d);  // What would come out with no input.
      for (const Lanes& stage : memory) unforced = hn::MulAdd(unforced, pole, hn::Load(d, &stage[lane]));
      unforced = hn::NegMulAdd(unforced, pole, unforced);

      const Vector in = audio[c].get(frame);
      Vector x =
          hn::MulAdd(feedback, hn::MulSub(in, hn::Set(d, kBassKept), unforced), in) * solves.at(progress);
      x = clamp(x, -kHeadroom, kHeadroom);
      x = hn::NegMulAdd(x * x, x * hn::Set(d, 1 / (3 * kHeadroom * kHeadroom)), x);
      for (Lanes& stage : memory) {
        const Vector held = hn::Load(d, &stage[lane]);
        x = hn::MulAdd(x - held, pole, held);
        hn::Store(x + x - held, d, &stage[lane]);
      }
      audio[c].set(frame, x);
    }
  }
}

template <class D, std::size_t Channels>
HWY_INLINE void filter(D d, const SignalPath& path, SignalState& state, int lane, const Timeline& time,
                       Group<D, Channels>& audio) {
  if (path.driven) drive(d, state, lane, time, audio);
  for (int stage = 0; stage < path.filter_stages; ++stage) {
    switch (path.filter) {
      case FilterShape::none: return;
      case FilterShape::ladder: return ladder(d, state, lane, time, audio);
      case FilterShape::lowpass:
        state_variable<FilterShape::lowpass>(d, state, stage, lane, time, audio);
        break;
      case FilterShape::highpass:
        state_variable<FilterShape::highpass>(d, state, stage, lane, time, audio);
        break;
      case FilterShape::bandpass:
        state_variable<FilterShape::bandpass>(d, state, stage, lane, time, audio);
        break;
      case FilterShape::notch: state_variable<FilterShape::notch>(d, state, stage, lane, time, audio); break;
    }
  }
}

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
