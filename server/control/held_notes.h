// The keys and pedals that a stream of MIDI has left down, so that they can be let go on its behalf.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <span>
#include <vector>

#include "midi/byte_parser.h"

namespace carillon::control {

using MidiBytes = std::span<const std::uint8_t>;

/// Throws unless the bytes are whole MIDI messages, the first with its status byte.
void check_midi(MidiBytes bytes);

class HeldNotes {
 public:
  void follow(MidiBytes bytes);
  /// The messages that let go of all that is held. Nothing is afterwards.
  std::vector<std::uint8_t> release();

  std::uint64_t note_ons() const { return note_ons_; }
  /// On which any controller, bend or pressure has moved.
  std::bitset<midi::kChannels> moved_channels() const { return moved_; }

 private:
  struct Channel {
    std::bitset<midi::kKeys> keys;
    bool sustain = false;
    bool sostenuto = false;
  };

  midi::ByteParser parser_;
  std::array<Channel, midi::kChannels> channels_{};
  std::bitset<midi::kChannels> moved_;
  std::uint64_t note_ons_ = 0;
};

/// Those of the messages that let go of a key or a pedal.
std::vector<std::uint8_t> releases_in(MidiBytes bytes);

/// The messages that put these channels' controllers, volume and pan back to where they start.
std::vector<std::uint8_t> reset_messages(std::bitset<midi::kChannels> channels);

}  // namespace carillon::control
