// The whole state of up to 16 voices that play one patch.
#pragma once

#include <array>
#include <type_traits>

#include "dsp/voice_signal.h"
#include "engine/notes/voices.h"
#include "model/patch_rows.h"

namespace carillon::engine {

using dsp::IntLanes;
using dsp::Lanes;
using dsp::Ramp;

/// Floats, so that vectors can choose by them. Each stage that ends leads to the next, or to kDone.
namespace stage {
inline constexpr float kDone = 0;
inline constexpr float kAttack = 1;
inline constexpr float kDecay = 2;
inline constexpr float kSustain = 3;
inline constexpr float kRelease = 4;
inline constexpr float kFade = 5;
}  // namespace stage

struct EnvelopeState {
  Lanes stage;
  Lanes age;     ///< Frames into the stage: whole numbers, so that it ends on its frame.
  Lanes length;  ///< Of the stage, in frames.
  Lanes origin;  ///< The level at which the stage began.
  Ramp level;
};

struct LfoState {
  Lanes phase;     ///< 0..1.
  IntLanes cycle;  ///< Counts from a seed. The random shapes are a hash of it.
  Lanes value;
};

struct MsegState {
  Lanes place;  ///< 0..1.
  Lanes value;
};

/// Values that each move in a straight line to a goal, and arrive together.
template <std::size_t Count>
struct Slew {
  /// `frames_left` runs on by this much after the arrival, until the ramps too lie flat.
  static constexpr float kSettleFrames = 2 * dsp::kGridFrames;

  std::array<Ramp, Count> value;
  std::array<Lanes, Count> goal;
  Lanes frames_left;
};

/// What MIDI gives a voice. The controllers that the matrix reads follow `kFirstController`.
enum Control : std::size_t {
  kPitchOffset,  ///< Semitones: tuning, and bends whose range the device has set.
  kWheelBend,    ///< -1..1 of the patch's bend range.
  kMemberBend,   ///< -1..1 of the patch's MPE bend range.
  kGain,
  kPan,
  kBend,
  kModWheel,
  kPressure,
  kSlide,
  kVelocity,
  kFirstController,
  kControls = kFirstController + model::kMaxMatrixControllers,
};

/// Rows only, so that a voice is moved by copying one lane of every row. All zeros is an idle voice.
struct PackRows {
  dsp::SignalState signal;

  // How much of the last span was rendered, in frames and as a share. Ramps set out from there.
  Lanes elapsed;
  Lanes reached;
  Lanes fresh;  ///< 1 where the ramps have no past, and must start on their present values.

  Lanes age;       ///< Frames since the note was struck.
  Lanes released;  ///< 1 or 0.
  Lanes velocity;
  Lanes random;
  Lanes key_source;
  Lanes follower;
  Slew<1> key;
  Slew<1> blend;  ///< The voice's share in a crossfade.
  Slew<kControls> controls;

  std::array<EnvelopeState, model::patch::kEnvelopes> envelopes;
  std::array<LfoState, model::patch::kLfos> lfos;
  std::array<MsegState, model::patch::kMsegs> msegs;

  // In cycles a frame.
  std::array<Ramp, dsp::kOscillators> lowest_copy;
  std::array<Ramp, dsp::kOscillators> copy_ratio;  ///< From one copy to the next.
  std::array<Ramp, dsp::kOperators> operator_frequency;
};
static_assert(std::is_trivially_copyable_v<PackRows> && sizeof(PackRows) % sizeof(Lanes) == 0);

/// The voices are in the first `count` lanes.
struct VoicePack : PackRows {
  std::array<VoiceId, dsp::kLanes> voices{};
  int count = 0;
  int span = 0;      ///< The frames that the ramps cover. 0 when there is no plan.
  int rendered = 0;  ///< Of those.
  bool any_fresh = false;
  bool any_done = false;

  /// Ends the span where it has got to, so that lanes can be changed and a new one planned.
  void interrupt() noexcept {
    if (span == 0) return;
    elapsed.fill(static_cast<float>(rendered));
    reached.fill(static_cast<float>(rendered) / static_cast<float>(span));
    span = 0;
    rendered = 0;
  }

  /// A ramp's value on the next frame.
  float present(const Ramp& ramp, int lane) const noexcept {
    const float along = span == 0 ? reached[lane] : static_cast<float>(rendered) / static_cast<float>(span);
    return ramp.from[lane] + (ramp.to[lane] - ramp.from[lane]) * along;
  }

  void clear_lane(int lane) noexcept;
  /// Neither pack may have a plan.
  void copy_lane(int lane, const VoicePack& from, int from_lane) noexcept;
};

}  // namespace carillon::engine
