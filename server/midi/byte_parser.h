// Turns a MIDI byte stream into whole messages: running status, real-time bytes anywhere, SysEx in pieces.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "midi/message.h"

namespace carillon::midi {

/// A longer SysEx message is passed over. The longest that we act on, a tuning change of 127 keys, has 517.
inline constexpr std::size_t kMaxSysexBytes = 520;

class ByteParser {
 public:
  enum class Result { nothing, message, sysex };

  /// Says what this byte completed.
  Result feed(std::uint8_t byte) noexcept;

  Message message() const noexcept { return complete_; }
  /// The bytes between F0 and F7.
  std::span<const std::uint8_t> sysex() const noexcept { return {sysex_.data(), sysex_size_}; }

 private:
  Result begin(std::uint8_t status_byte) noexcept;

  Message partial_;
  Message complete_;
  int data_count_ = 0;
  std::size_t sysex_size_ = 0;
  std::array<std::uint8_t, kMaxSysexBytes> sysex_{};
};

}  // namespace carillon::midi
