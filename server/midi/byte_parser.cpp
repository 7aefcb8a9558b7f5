#include "midi/byte_parser.h"

namespace carillon::midi {

ByteParser::Result ByteParser::feed(std::uint8_t byte) noexcept {
  if (byte >= static_cast<std::uint8_t>(Status::clock)) {
    complete_ = {byte};
    return Result::message;
  }
  if (byte >= 0x80) return begin(byte);
  if (partial_.status_byte == 0) return Result::nothing;

  if (partial_.status() == Status::sysex) {
    if (sysex_size_ == sysex_.size()) {
      partial_ = {};
    } else {
      sysex_[sysex_size_++] = byte;
    }
    return Result::nothing;
  }

  (data_count_++ == 0 ? partial_.data1 : partial_.data2) = byte;
  if (data_count_ < data_bytes(partial_.status_byte)) return Result::nothing;
  complete_ = partial_;
  data_count_ = 0;
  if (!partial_.has_channel()) partial_ = {};  // Only channel messages have running status.
  return Result::message;
}

ByteParser::Result ByteParser::begin(std::uint8_t status_byte) noexcept {
  const bool was_sysex = partial_.status() == Status::sysex;
  partial_ = {status_byte};
  data_count_ = 0;
  const Status status = partial_.status();
  if (status == Status::sysex) {
    sysex_size_ = 0;
  } else if (data_bytes(status_byte) == 0) {
    partial_ = {};
  }
  return was_sysex && status == Status::sysex_end ? Result::sysex : Result::nothing;
}

}  // namespace carillon::midi
