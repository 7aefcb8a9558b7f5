// MIDI as it is written in manuals.
#pragma once

#include <charconv>
#include <cstdint>
#include <string_view>
#include <vector>

namespace carillon::test {

/// "90 3C 64, B0 40 7F".
inline std::vector<std::uint8_t> hex_bytes(std::string_view text) {
  std::vector<std::uint8_t> bytes;
  for (const char* at = text.begin(); at != text.end();) {
    std::uint8_t byte = 0;
    const auto [end, error] = std::from_chars(at, text.end(), byte, 16);
    if (error == std::errc()) bytes.push_back(byte);
    at = error == std::errc() ? end : at + 1;
  }
  return bytes;
}

/// Makes channel 1 the master of a zone of 15 members.
inline constexpr std::string_view kMpeOn = "B0 65 00, B0 64 06, B0 06 0F";

}  // namespace carillon::test
