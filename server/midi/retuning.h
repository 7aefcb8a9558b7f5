// What the MIDI Tuning Standard and master tuning SysEx have done to a part's pitches.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "midi/message.h"

namespace carillon::midi {

/// A part has one tuning, so tuning banks, programs and device ids are not told apart.
class Retuning {
 public:
  /// Takes the bytes between F0 and F7, and passes over what is not about tuning.
  /// Returns whether notes that are already sounding should follow.
  bool apply(std::span<const std::uint8_t> payload) noexcept;

  /// The pitch of a key in equal-tempered keys. `own` is the one it has unless a message gave it another.
  std::optional<float> pitch(int channel, int key, std::optional<float> own) const noexcept;

  /// Drops the pitches that were given to single keys.
  void forget_keys() noexcept { keys_.fill(std::nullopt); }

 private:
  using Bytes = std::span<const std::uint8_t>;
  void apply_standard(int kind, Bytes body) noexcept;
  void tune_key(int key, Bytes pitch) noexcept;
  void tune_octave(unsigned channels, Bytes offsets, std::size_t width) noexcept;

  std::array<std::optional<float>, kKeys> keys_{};
  std::array<std::array<float, 12>, kChannels> octave_semitones_{};
  float fine_semitones_ = 0;
  float coarse_semitones_ = 0;
};

}  // namespace carillon::midi
