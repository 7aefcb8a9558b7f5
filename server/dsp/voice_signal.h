// The audio-rate half of a voice: oscillators or FM, drive, filter, level and pan, for up to 16 voices at
// once.
#pragma once

#include <array>
#include <cstdint>

#include "dsp/lanes.h"
#include "dsp/simd_target.h"
#include "dsp/stereo.h"

namespace carillon::dsp {

class Wavetable;

inline constexpr int kOscillators = 2;
inline constexpr int kMaxCopies = 16;
inline constexpr int kOperators = 6;

// The path: what all the voices of a patch have in common. Choosing by it keeps choices out of sample loops.

struct OscillatorPath {
  const Wavetable* table = nullptr;  ///< Null is noise.
  bool heard = false;
  bool runs = false;  ///< It is heard, or the other oscillator needs its phase.
  int copies = 1;
  std::array<float, kMaxCopies> place{};  ///< Of each copy, from -1 for the lowest to 1 for the highest.
  std::array<float, kMaxCopies> side{};   ///< From -1 for the left to 1 for the right.

  bool synced = false;  ///< Restarts with each cycle of its phasors, at OscillatorState::sync_excess.
  bool squeezed = false;
  bool bent = false;
  bool pulse_warped = false;
  bool pulse_from_saws = false;  ///< `table` is a sawtooth, of which two make a pulse with no aliasing.
  bool phase_modulated = false;

  bool warped() const noexcept {
    return synced || squeezed || bent || pulse_warped || pulse_from_saws || phase_modulated;
  }
};

/// Bit n stands for operator n + 1.
using OperatorSet = std::uint8_t;

struct FmPath {
  OperatorSet running = 0;
  OperatorSet carriers = 0;
  OperatorSet looped = 0;  ///< Those at either end of a feedback path, and all between.
  /// Who modulates each operator. A higher-numbered one does so on the same frame; the rest are feedback.
  std::array<OperatorSet, kOperators> modulators{};
};

enum class FilterShape : std::uint8_t { none, lowpass, highpass, bandpass, notch, ladder };

struct SignalPath {
  std::array<OscillatorPath, kOscillators> oscillators;
  bool uses_fm = false;
  FmPath fm;
  bool stereo = false;
  bool driven = false;
  FilterShape filter = FilterShape::none;
  int filter_stages = 1;
};

// The state: rows only. All zeros is a silent lane with every warp neutral.

struct OscillatorState {
  std::array<Phasor, kMaxCopies> phasors;
  Ramp gain;
  Ramp position;  ///< 0..1.
  Ramp frame_spread;
  Ramp stereo_spread;
  IntLanes level_before;  ///< The wavetable's level in the last span, which this one fades from.
  IntLanes level;
  Ramp sync_excess;       ///< The ratio less 1.
  Ramp squeeze_slack;     ///< The share of the cycle that is left over.
  Ramp bend;              ///< -1..1.
  Ramp width_offset;      ///< The pulse width less 0.5.
  Ramp phase_modulation;  ///< Cycles.
};

struct OperatorState {
  Phasor phasor;
  Ramp amplitude;
  Ramp self_feedback;  ///< Cycles.
  Ramp loop_feedback;  ///< Cycles, along the routing's feedback paths from this operator.
  Lanes last;          ///< The sine one frame ago,
  Lanes last_but_one;  ///< and two.
};

/// A state-variable filter after Zavalishin, "The Art of VA Filter Design", as its state matrix. With
/// g = tan(pi cutoff / rate) and d = 1 + g (g + damping): keep = 2 / d - 1, turn = 2 g / d, pull = 2 g^2 / d.
/// No such matrix lengthens the state, and so neither does a ramp between two of them.
struct SvfControls {
  Ramp keep;
  Ramp turn;
  Ramp pull;
  Ramp damping;
};

struct LadderControls {
  Ramp pole;      ///< g / (1 + g).
  Ramp feedback;  ///< 0..4.
  Ramp solve;     ///< 1 / (1 + feedback pole^4).
};

struct SignalState {
  std::array<OscillatorState, kOscillators> oscillators;
  std::array<OperatorState, kOperators> operators;
  Ramp drive_excess;  ///< The gain less 1.
  Ramp drive_mix;
  std::array<SvfControls, 2> svf;
  LadderControls ladder;
  std::array<std::array<Lanes, 4>, 2> filter_memory;  ///< For each channel.
  Ramp envelope;
  Ramp left;
  Ramp right;
};

/// Some frames of a span.
struct Stretch {
  int first = 0;
  int frames = 0;  ///< At most kGridFrames.
  int span = 0;
};

/// The kernel adds zeros to this many frames past those that it was asked for.
inline constexpr int kOverrunFrames = 3;

/// [audio thread] Adds the voices of the first `voices` lanes to `out`.
using RenderVoices = void (*)(const SignalPath& path, SignalState& state, int voices, Stretch stretch,
                              Stereo out);

RenderVoices voice_renderer(SimdTarget target);

}  // namespace carillon::dsp
