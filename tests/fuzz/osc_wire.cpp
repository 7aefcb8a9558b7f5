// The same bytes as an OSC packet, as a TCP stream of packets, and as a pattern, a line feed and a path.
#include <fnmatch.h>

#include <vector>

#include "fuzz/target.h"
#include "net/osc/framing.h"
#include "net/osc/packet.h"
#include "net/osc/pattern.h"
#include "net/osc/view.h"

namespace carillon::fuzz {
namespace {

namespace osc = net::osc;

void take_packet(std::string_view packet) {
  MUST(model::is_utf8(osc::address_in(packet)));
  const auto groups = unless_refused([&] { return osc::unpack(packet); });
  if (!groups) return;
  for (const osc::Group& group : *groups) {
    MUST(!group.messages.empty());
    MUST(osc::time_until(group.time, {}).value_or(std::chrono::nanoseconds(0)).count() >= 0);
    for (const osc::Message& message : group.messages) {
      MUST(message.address.starts_with('/') && message.address.size() <= osc::kMaxAddressBytes);
      // Doubles become floats on the way out, so it is the second trip that changes nothing.
      const std::string sent = osc::encode(message);
      MUST(osc::encode(osc::decode(sent)) == sent);
    }
  }
}

/// The packets up to the end or to a fault, when the stream arrives `step` bytes at a time.
std::vector<std::string> packets_in(std::string_view stream, std::size_t step, osc::Framing& framing) {
  std::vector<std::string> packets;
  unless_refused([&] {
    for (std::size_t at = 0; at < stream.size(); at += step) {
      std::string_view piece = stream.substr(at, step);
      while (const auto packet = framing.take_packet(piece)) packets.push_back(*packet);
      MUST(piece.empty());
    }
    return true;
  });
  return packets;
}

void take_stream(std::string_view stream) {
  osc::Framing whole;
  osc::Framing in_pieces;
  const std::vector<std::string> packets = packets_in(stream, stream.size(), whole);
  MUST(packets_in(stream, 3, in_pieces) == packets);

  std::string echo;
  for (const std::string& packet : packets) echo += whole.frame(packet);
  osc::Framing peer;
  MUST(packets_in(echo, echo.size(), peer) == packets);
}

void take_pattern(std::string_view input) {
  const std::string text(take_until("\n", input).substr(0, osc::kMaxAddressBytes));
  const std::string path(input.substr(0, osc::kMaxAddressBytes));
  if (!text.starts_with('/')) return;
  const auto pattern = unless_refused([&] { return osc::Pattern(text); });
  if (!pattern) return;

  const bool matches = pattern->matches(path);
  MUST(!matches || osc::is_under(path, pattern->branch()));
  // Where the two languages are the same, the C library is a second opinion.
  if ((text + path).find_first_of(std::string_view("[{\\\0", 4)) == std::string::npos &&
      text.find("//") == std::string::npos) {
    MUST(matches == (fnmatch(text.c_str(), path.c_str(), FNM_PATHNAME) == 0));
  }
}

}  // namespace

void take(std::string_view input) {
  take_packet(input);
  take_stream(input);
  take_pattern(input);
}

}  // namespace carillon::fuzz
