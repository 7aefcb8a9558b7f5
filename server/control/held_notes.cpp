#include "control/held_notes.h"

#include <string>

#include "control/limits.h"
#include "model/error.h"

namespace carillon::control {
namespace {

using midi::Status;

void append(std::vector<std::uint8_t>& bytes, Status status, int channel, int data1, int data2) {
  const midi::Message message = midi::make_message(status, channel, data1, data2);
  bytes.insert(bytes.end(), {message.status_byte, message.data1, message.data2});
}

}  // namespace

void check_midi(MidiBytes bytes) {
  if (bytes.size() > kMaxMidiBytes) {
    throw Error(ErrorCode::limit,
                "a request holds at most " + std::to_string(kMaxMidiBytes) + " bytes of MIDI");
  }
  const auto cut_short = [] { return invalid("a MIDI message lacks its last bytes"); };
  int running_size = 0;
  int wanted = 0;
  bool in_sysex = false;
  for (const std::uint8_t byte : bytes) {
    if (byte >= static_cast<std::uint8_t>(Status::clock)) continue;
    if (byte >= 0x80) {
      if (wanted > 0 || (in_sysex && byte != static_cast<std::uint8_t>(Status::sysex_end))) throw cut_short();
      in_sysex = byte == static_cast<std::uint8_t>(Status::sysex);
      wanted = midi::data_bytes(byte);
      running_size = midi::Message{byte}.has_channel() ? wanted : 0;
    } else if (!in_sysex) {
      if (wanted == 0) wanted = running_size;
      if (wanted-- == 0) throw invalid("a MIDI message must start with a status byte, 80 to FF in hex");
    }
  }
  if (wanted > 0 || in_sysex) throw cut_short();
}

void HeldNotes::follow(MidiBytes bytes) {
  for (const std::uint8_t byte : bytes) {
    if (parser_.feed(byte) != midi::ByteParser::Result::message || !parser_.message().has_channel()) continue;
    const midi::Message message = parser_.message();
    Channel& channel = channels_[message.channel()];
    const Status status = message.status();
    if (status == Status::note_on || status == Status::note_off) {
      channel.keys[message.data1] = status == Status::note_on;
      note_ons_ += status == Status::note_on ? 1 : 0;
      continue;
    }
    moved_[message.channel()] = true;
    if (status != Status::controller) continue;
    if (message.data1 == midi::cc::kSustain) channel.sustain = message.data2 > 0;
    if (message.data1 == midi::cc::kSostenuto) channel.sostenuto = message.data2 > 0;
  }
}

std::vector<std::uint8_t> HeldNotes::release() {
  std::vector<std::uint8_t> bytes;
  for (int number = 0; number < midi::kChannels; ++number) {
    const Channel& channel = channels_[number];
    for (int key = 0; key < midi::kKeys && channel.keys.any(); ++key) {
      if (channel.keys[key]) append(bytes, Status::note_off, number, key, 0);
    }
    if (channel.sustain) append(bytes, Status::controller, number, midi::cc::kSustain, 0);
    if (channel.sostenuto) append(bytes, Status::controller, number, midi::cc::kSostenuto, 0);
  }
  channels_ = {};
  return bytes;
}

std::vector<std::uint8_t> releases_in(MidiBytes bytes) {
  std::vector<std::uint8_t> releases;
  midi::ByteParser parser;
  for (const std::uint8_t byte : bytes) {
    if (parser.feed(byte) != midi::ByteParser::Result::message) continue;
    const midi::Message message = parser.message();
    const bool pedal = message.data1 == midi::cc::kSustain || message.data1 == midi::cc::kSostenuto;
    const bool lifts =
        message.data1 >= midi::cc::kAllSoundOff || (pedal && message.data2 < midi::cc::kPedalDown);
    if (message.status() == Status::note_off || (message.status() == Status::controller && lifts)) {
      append(releases, message.status(), message.channel(), message.data1, message.data2);
    }
  }
  return releases;
}

std::vector<std::uint8_t> reset_messages(std::bitset<midi::kChannels> channels) {
  std::vector<std::uint8_t> bytes;
  for (int channel = 0; channel < midi::kChannels; ++channel) {
    if (!channels[channel]) continue;
    append(bytes, Status::controller, channel, midi::cc::kResetControllers, 0);
    append(bytes, Status::controller, channel, midi::cc::kVolume, 127);
    append(bytes, Status::controller, channel, midi::cc::kPan, 64);
  }
  return bytes;
}

}  // namespace carillon::control
