// One OSC message, and its bytes on the wire.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace carillon::net::osc {

/// The content of a blob, or the bytes of a MIDI message without its port.
struct Bytes {
  std::string data;
  bool operator==(const Bytes&) const = default;
};

/// True, False and Impulse are read as 1, 0 and 1, and Nil as no argument. A double is sent as a float.
using Argument = std::variant<std::int32_t, double, std::string, Bytes>;

struct Message {
  std::string address;
  std::vector<Argument> arguments;
  bool operator==(const Message&) const = default;
};

inline constexpr std::size_t kMaxAddressBytes = 255;

/// Throws unless the bytes are exactly one message.
Message decode(std::string_view bytes);
std::string encode(const Message& message);

/// The address that a packet starts with, for naming one that cannot be decoded. May be empty.
std::string_view address_in(std::string_view bytes);

}  // namespace carillon::net::osc
