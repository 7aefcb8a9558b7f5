// Turns the ALSA sequencer's events into the bytes that a MIDI cable would carry, and back; and names its
// ports.
#pragma once

#include <alsa/asoundlib.h>

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string>

#include "midi/message.h"

namespace carillon::io {

/// Room for the four controller messages of an RPN.
using EventBytes = std::array<std::uint8_t, 12>;

/// Points into `room` or, for a piece of SysEx, into the event. Empty for what is not MIDI. Other programs
/// may put any number in any field: a value is clamped, and an event with no such channel, key or controller
/// is dropped.
std::span<const std::uint8_t> midi_bytes(const snd_seq_event_t& event, EventBytes& room) noexcept;

/// Of a channel message. It has no source or destination yet.
snd_seq_event_t event_of(midi::Message message) noexcept;

/// "client:port" without padding, and with '?' for each byte that is not printable UTF-8.
std::string device_name(std::string_view client, std::string_view port);
/// The name itself, or else with " #2", " #3" ... after it.
std::string unused_name(const std::string& name, const std::function<bool(const std::string&)>& taken);

}  // namespace carillon::io
