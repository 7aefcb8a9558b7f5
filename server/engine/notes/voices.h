// What the allocator asks of whatever makes the sound.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "midi/channel_state.h"
#include "model/limits.h"
#include "rt/fixed_vector.h"

namespace carillon::engine {

using VoiceId = std::uint16_t;

/// How many voices a part needs for a limit of `max_voices`: those over the limit are fading out.
constexpr int voices_with_reserve(int max_voices) { return max_voices + std::max(max_voices, 32); }
inline constexpr int kMostVoices = voices_with_reserve(model::kMaxVoices);

/// The voices that have died away, for the allocator to take back.
using FinishedVoices = rt::FixedVector<VoiceId, kMostVoices>;

/// The scalar twin of the envelopes' curve, over a gentler range.
inline float curved_velocity(float velocity, float curve) noexcept {
  const float steepness = std::exp2(3 * curve);
  return velocity * steepness / (1 + (steepness - 1) * velocity);
}

/// What a note takes from the channel that governs it: its own, or its MPE zone's master.
struct ChannelExpression {
  float bend = 0;                   ///< -1..1.
  std::optional<float> bend_range;  ///< Empty leaves it to the patch.
  float tuning_semitones = 0;
  float pressure = 0;
  midi::Controllers controllers{};

  /// Volume and expression each follow 40 log10(value / 127) dB, which is a square.
  float gain() const noexcept {
    const auto share = [&](int number) { return static_cast<float>(controllers[number]) / 127; };
    const float loudness = share(midi::cc::kVolume) * share(midi::cc::kExpression);
    return loudness * loudness;
  }
  /// -1..1.
  float pan() const noexcept {
    return std::max(-1.0F, static_cast<float>(controllers[midi::cc::kPan] - 64) / 63);
  }
};

/// What a note has to itself, from an MPE member channel or from key pressure.
struct NoteExpression {
  float bend = 0;
  std::optional<float> bend_range;
  float pressure = 0;
  std::optional<float> slide;
};

struct Strike {
  float pitch = 60;  ///< In equal-tempered keys.
  std::optional<float>
      glide_from;      ///< Empty starts on the pitch. A voice that sounds glides from where it is.
  float velocity = 1;  ///< 0..1.
  ChannelExpression channel;
  NoteExpression note;
};

/// Every call is the audio thread's, and takes effect on the next frame that is rendered.
class Voices {
 public:
  virtual ~Voices() = default;

  virtual void start(VoiceId voice, const Strike& strike) noexcept = 0;
  /// Gives a sounding voice a new note. It keeps its phase; unless `legato`, it attacks from the level it
  /// has.
  virtual void restrike(VoiceId voice, const Strike& strike, bool legato) noexcept = 0;
  /// False if the voice is playing a patch that has since been replaced.
  virtual bool can_restrike(VoiceId voice) const noexcept = 0;

  virtual void release(VoiceId voice) noexcept = 0;
  /// Fades the voice out in 5 ms.
  virtual void fade(VoiceId voice) noexcept = 0;
  /// Ends the voice on the spot. It is not reported as finished.
  virtual void drop(VoiceId voice) noexcept = 0;

  virtual void retune(VoiceId voice, float pitch) noexcept = 0;
  virtual void express(VoiceId voice, const ChannelExpression& expression) noexcept = 0;
  virtual void express(VoiceId voice, const NoteExpression& expression) noexcept = 0;
  /// About 1 for a full voice. One that has only just been struck counts as at its peak, so that the notes
  /// of a chord do not steal from each other.
  virtual float level(VoiceId voice) const noexcept = 0;
};

}  // namespace carillon::engine
