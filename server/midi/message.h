// One MIDI 1.0 message other than SysEx, and the numbers that the specification gives names to.
#pragma once

#include <cstdint>

namespace carillon::midi {

inline constexpr int kChannels = 16;
inline constexpr int kKeys = 128;

/// The status byte, less the channel where it has one.
enum class Status : std::uint8_t {
  note_off = 0x80,
  note_on = 0x90,
  key_pressure = 0xA0,
  controller = 0xB0,
  program = 0xC0,
  channel_pressure = 0xD0,
  bend = 0xE0,
  sysex = 0xF0,
  time_code = 0xF1,
  song_position = 0xF2,
  song_select = 0xF3,
  sysex_end = 0xF7,
  clock = 0xF8,
  start = 0xFA,
  resume = 0xFB,
  stop = 0xFC,
  active_sensing = 0xFE,
  reset = 0xFF,
};

namespace cc {
inline constexpr int kBankMsb = 0;
inline constexpr int kModWheel = 1;
inline constexpr int kDataMsb = 6;
inline constexpr int kVolume = 7;
inline constexpr int kPan = 10;
inline constexpr int kExpression = 11;
inline constexpr int kBankLsb = 32;
inline constexpr int kLsbOffset = 32;
inline constexpr int kDataLsb = 38;
inline constexpr int kSustain = 64;
inline constexpr int kSostenuto = 66;
inline constexpr int kSoftPedal = 67;
inline constexpr int kHold2 = 69;
inline constexpr int kSlide = 74;
inline constexpr int kNrpnLsb = 98;
inline constexpr int kNrpnMsb = 99;
inline constexpr int kRpnLsb = 100;
inline constexpr int kRpnMsb = 101;
inline constexpr int kAllSoundOff = 120;
inline constexpr int kResetControllers = 121;
inline constexpr int kAllNotesOff = 123;  ///< 124 to 127 mean this too.
inline constexpr int kPedalDown = 64;     ///< The least value at which a pedal is down.
}  // namespace cc

inline constexpr int kBendCentre = 8192;

struct Message {
  std::uint8_t status_byte = 0;
  std::uint8_t data1 = 0;
  std::uint8_t data2 = 0;

  constexpr bool has_channel() const { return status_byte < 0xF0; }
  /// A note-on of velocity 0 is a note-off.
  constexpr Status status() const {
    const auto status = static_cast<Status>(has_channel() ? status_byte & 0xF0 : status_byte);
    return status == Status::note_on && data2 == 0 ? Status::note_off : status;
  }
  /// 0..15.
  constexpr int channel() const { return status_byte & 0x0F; }
  constexpr int fourteen_bits() const { return data2 << 7 | data1; }

  bool operator==(const Message&) const = default;
};

constexpr Message make_message(Status status, int channel, int data1, int data2 = 0) {
  return {static_cast<std::uint8_t>(static_cast<int>(status) | channel), static_cast<std::uint8_t>(data1),
          static_cast<std::uint8_t>(data2)};
}

/// How many data bytes follow a status byte other than SysEx's.
constexpr int data_bytes(std::uint8_t status_byte) {
  switch (Message{status_byte}.status()) {
    case Status::program:
    case Status::channel_pressure:
    case Status::time_code:
    case Status::song_select: return 1;
    case Status::song_position: return 2;
    default: return status_byte < 0xF0 ? 2 : 0;
  }
}

}  // namespace carillon::midi
