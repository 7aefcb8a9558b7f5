#include "dsp/voice_signal.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numbers>
#include <type_traits>
#include <utility>

#include "dsp/wavetable.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/voice_signal.cpp"
#include <hwy/foreach_target.h>

#include "dsp/fm-inl.h"
#include "dsp/oscillator-inl.h"
#include "dsp/oscillator_group-inl.h"
#include "dsp/simd_choice.h"
#include "dsp/voice_filter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {
namespace {

/// Serves a group of up to four voices, which is most parts most of the time.
using Narrow = hn::CappedTag<float, 4>;
constexpr int kNarrowWidth = static_cast<int>(hn::MaxLanes(Narrow()));

HWY_INLINE void clear(PerFrame<float>* rows, int count, int frames) {
  for (int lane = 0; lane < count; ++lane) {
    for_each_vector(frames, [&](int at) HWY_ATTR { hn::Store(splat(0), Floats(), &rows[lane][at]); });
    asm("" : "+m"(rows[lane]));  // Or the loop becomes a string instruction, which is slow to start.
  }
}

template <class D>
HWY_INLINE void interleave(D d, const PerFrame<float>* rows, int frames, Interleaved<D>& out) {
  for (int frame = 0; frame < frames; frame += 4) {
    const Four<D> four = load_runs(d, [&](int lane) { return &rows[lane][frame]; });
    out.set(frame, four.a);
    out.set(frame + 1, four.b);
    out.set(frame + 2, four.c);
    out.set(frame + 3, four.d);
  }
}

template <class D, std::size_t Channels>
HWY_INLINE void mix_down(D d, const SignalState& state, int lane, const Timeline& time,
                         Group<D, Channels>& audio, Stereo out) {
  const int frames = time.frames;
  for (int frame = frames; frame < time.padded_frames(); ++frame) {
    for (Interleaved<D>& channel : audio) channel.set(frame, hn::Zero(d));
  }
  const auto under_envelope = [&](const Ramp& gain) HWY_ATTR {
    const auto from = hn::Load(d, &gain.from[lane]) * hn::Load(d, &state.envelope.from[lane]);
    return Slope<hn::Vec<D>>{from,
                             hn::Load(d, &gain.to[lane]) * hn::Load(d, &state.envelope.to[lane]) - from};
  };
  const auto left = under_envelope(state.left);
  const auto right = under_envelope(state.right);
  const bool centred =
      Channels == 1 && hn::AllTrue(d, hn::And(left.from == right.from, left.rise == right.rise));

  for (int frame = 0; frame < frames; frame += 4) {
    const auto sum_of = [&](const Interleaved<D>& channel, const Slope<hn::Vec<D>>& gain) HWY_ATTR {
      const auto scaled = [&](int at)
                              HWY_ATTR { return channel.get(at) * gain.at(hn::Set(d, time.progress[at])); };
      return lane_sums(d, {scaled(frame), scaled(frame + 1), scaled(frame + 2), scaled(frame + 3)});
    };
    const Run lefts = sum_of(audio.front(), left);
    add_run(lefts, out.left + frame);
    add_run(centred ? lefts : sum_of(audio.back(), right), out.right + frame);
  }
}

/// The oscillators' sum, for the voices from `lane` up to `end`.
template <class D, std::size_t Channels>
HWY_INLINE void oscillate(D d, const SignalPath& path, const SignalState& state, int lane, int end,
                          const Timeline& time, Group<D, Channels>& audio) {
  constexpr bool kMayGroup = std::is_same_v<D, Floats> && Channels == 1;
  std::array<bool, kOscillators> grouped{};
  std::array<bool, kOscillators> in_rows{};
  for (int index = 0; index < kOscillators; ++index) {
    if (!path.oscillators[index].heard) continue;
    // With more lanes empty, going along time is cheaper.
    grouped[index] = kMayGroup && 4 * (end - lane) >= 3 * kWidth &&
                     suits_group(path.oscillators[index], state.oscillators[index], lane);
    in_rows[index] = !grouped[index];
  }

  bool written = in_rows[0] || in_rows[1] || !(grouped[0] || grouped[1]);
  if (written) {
    VoiceRows rows;
    clear(&rows.left[lane], hn::MaxLanes(d), time.padded_frames());
    if (Channels == 2) clear(&rows.right[lane], hn::MaxLanes(d), time.padded_frames());
    for (int index = 0; index < kOscillators; ++index) {
      if (in_rows[index]) Oscillator(path, state, index, time, rows).add(lane, end);
    }
    interleave(d, &rows.left[lane], time.frames, audio.front());
    if (Channels == 2) interleave(d, &rows.right[lane], time.frames, audio.back());
  }
  if constexpr (kMayGroup) {
    for (int index = 0; index < kOscillators; ++index) {
      if (!grouped[index]) continue;
      const auto add = std::exchange(written, true) ? add_to_group<false> : add_to_group<true>;
      add(*path.oscillators[index].table, state.oscillators[index], lane, time, audio.front());
    }
  }
}

/// After the oscillators the work is recursive, so each voice takes a lane.
template <class D, std::size_t Channels>
HWY_NOINLINE void render_group(const SignalPath& path, SignalState& state, int lane, int end,
                               const Timeline& time, Stereo out) {
  const D d;
  Group<D, Channels> audio;
  if (Channels == 1 && path.uses_fm) {
    FmStack<D>(path.fm, state.operators, lane, time).render(audio.front());
  } else {
    oscillate(d, path, state, lane, end, time, audio);
  }
  filter(d, path, state, lane, time, audio);
  mix_down(d, state, lane, time, audio, out);
}

}  // namespace

void render_voices(const SignalPath& path, SignalState& state, int voices, Stretch stretch, Stereo out) {
  const Timeline time(stretch);
  const auto narrow = path.stereo ? render_group<Narrow, 2> : render_group<Narrow, 1>;
  const auto wide = path.stereo ? render_group<Floats, 2> : render_group<Floats, 1>;
  for (int lane = 0; lane < voices; lane += kWidth) {
    (voices - lane <= kNarrowWidth ? narrow : wide)(path, state, lane, std::min(voices, lane + kWidth), time,
                                                    out);
  }
}

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace carillon::dsp {

RenderVoices voice_renderer(SimdTarget target) { return CARILLON_CHOOSE_KERNEL(target, render_voices); }

}  // namespace carillon::dsp
#endif
