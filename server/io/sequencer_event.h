// Turns the ALSA sequencer's events back into the bytes that a MIDI cable would carry.
#pragma once

#include <alsa/asoundlib.h>

#include <array>
#include <cstdint>
#include <span>
#include <string>

namespace carillon::io {

/// Room for the four controller messages of an RPN.
using EventBytes = std::array<std::uint8_t, 12>;

/// Points into `room` or, for a piece of SysEx, into the event. Empty for what is not MIDI. Other programs
/// may put any number in any field: a value is clamped, and an event with no such channel, key or controller
/// is dropped.
std::span<const std::uint8_t> midi_bytes(const snd_seq_event_t& event, EventBytes& room) noexcept;

/// "client:port" without padding, and with '?' for each byte that is not printable UTF-8.
std::string device_name(std::string_view client, std::string_view port);

}  // namespace carillon::io
