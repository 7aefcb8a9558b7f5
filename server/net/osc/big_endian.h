// The byte order of OSC's lengths and time tags.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace carillon::net::osc {

inline constexpr std::size_t kLengthBytes = 4;

/// Of up to eight bytes.
inline std::uint64_t read_big_endian(std::string_view bytes) {
  std::uint64_t number = 0;
  for (const char byte : bytes) number = number << 8 | static_cast<unsigned char>(byte);
  return number;
}

inline std::string behind_length(std::string_view bytes) {
  std::string framed;
  for (int shift = 24; shift >= 0; shift -= 8) framed += static_cast<char>(bytes.size() >> shift);
  return framed.append(bytes);
}

}  // namespace carillon::net::osc
