// Packets on a TCP stream: behind a length (OSC 1.0) or between SLIP marks (OSC 1.1, RFC 1055).
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace carillon::net::osc {

inline constexpr std::size_t kMaxStreamPacketBytes = 1 << 20;

/// One connection's framing. The first byte that the peer sends decides it, for both directions.
class Framing {
 public:
  /// Consumes `input` up to the end of the next packet; empty when more is needed.
  /// Throws when the stream cannot be followed any further.
  std::optional<std::string> take_packet(std::string_view& input);

  std::string frame(std::string_view packet) const;

 private:
  enum class Kind { undecided, length_prefix, slip };

  bool fill_behind_length(std::string_view& input);
  bool fill_slip(std::string_view& input);

  Kind kind_ = Kind::undecided;
  std::string length_;
  std::string packet_;
  bool escaped_ = false;
};

}  // namespace carillon::net::osc
