#include "net/osc/framing.h"

#include <utility>

#include "model/error.h"
#include "net/osc/big_endian.h"

namespace carillon::net::osc {
namespace {

constexpr char kEnd = '\xC0';
constexpr char kEscape = '\xDB';
constexpr char kEscapedEnd = '\xDC';
constexpr char kEscapedEscape = '\xDD';

void check_size(std::size_t packet_bytes) {
  if (packet_bytes > kMaxStreamPacketBytes) {
    throw Error(ErrorCode::limit,
                "an OSC packet over TCP has at most " + std::to_string(kMaxStreamPacketBytes) + " bytes");
  }
}

/// Says whether `buffer` has reached `size`.
bool fill(std::string& buffer, std::size_t size, std::string_view& input) {
  const std::string_view taken = input.substr(0, size - buffer.size());
  buffer += taken;
  input.remove_prefix(taken.size());
  return buffer.size() == size;
}

}  // namespace

std::optional<std::string> Framing::take_packet(std::string_view& input) {
  if (kind_ == Kind::undecided && !input.empty()) {
    // SLIP's opening mark is optional, so the packet itself may come first. No allowed length starts so.
    const bool slip = input[0] == kEnd || input[0] == '/' || input[0] == '#';
    if (!slip && input[0] != '\0') {
      throw Error(ErrorCode::invalid, "not OSC: the stream starts with neither a length nor a SLIP frame");
    }
    kind_ = slip ? Kind::slip : Kind::length_prefix;
  }
  while (!input.empty()) {
    const bool whole = kind_ == Kind::slip ? fill_slip(input) : fill_behind_length(input);
    if (whole && !packet_.empty()) return std::exchange(packet_, {});
  }
  return std::nullopt;
}

bool Framing::fill_behind_length(std::string_view& input) {
  if (!fill(length_, kLengthBytes, input)) return false;
  const std::size_t size = read_big_endian(length_);
  check_size(size);
  if (!fill(packet_, size, input)) return false;
  length_.clear();
  return true;
}

bool Framing::fill_slip(std::string_view& input) {
  while (!input.empty()) {
    const char byte = input[0];
    input.remove_prefix(1);
    if (std::exchange(escaped_, false)) {
      if (byte != kEscapedEnd && byte != kEscapedEscape) {
        throw Error(ErrorCode::invalid, "bad SLIP: the byte DB must be followed by DC or DD");
      }
      packet_ += byte == kEscapedEnd ? kEnd : kEscape;
    } else if (byte == kEnd) {
      return true;
    } else if (byte == kEscape) {
      escaped_ = true;
    } else {
      packet_ += byte;
    }
    check_size(packet_.size());
  }
  return false;
}

std::string Framing::frame(std::string_view packet) const {
  if (kind_ != Kind::slip) return behind_length(packet);
  std::string framed(1, kEnd);
  for (const char byte : packet) {
    if (byte == kEnd || byte == kEscape) {
      framed += kEscape;
      framed += byte == kEnd ? kEscapedEnd : kEscapedEscape;
    } else {
      framed += byte;
    }
  }
  return framed + kEnd;
}

}  // namespace carillon::net::osc
