#include "net/osc/message.h"

#include <lo/lo.h>

#include <cstring>
#include <memory>

#include "midi/message.h"
#include "model/error.h"
#include "model/spelling.h"
#include "net/osc/big_endian.h"

namespace carillon::net::osc {
namespace {

using LoMessage = std::unique_ptr<void, decltype(&lo_message_free)>;

/// liblo aligns arguments to four bytes, so its union must not be read in place.
template <class Number>
Number read(const void* argument) {
  Number number;
  std::memcpy(&number, argument, sizeof number);
  return number;
}

Argument argument_of(char type, void* argument) {
  const auto* bytes = static_cast<const char*>(argument);
  switch (type) {
    case LO_INT32: return read<std::int32_t>(argument);
    case LO_INT64: return static_cast<double>(read<std::int64_t>(argument));
    case LO_FLOAT: return read<float>(argument);
    case LO_DOUBLE: return read<double>(argument);
    case LO_TRUE:
    case LO_INFINITUM: return 1;
    case LO_FALSE: return 0;
    case LO_STRING:
    case LO_SYMBOL: return std::string(bytes);
    case LO_CHAR: return std::string(1, static_cast<char>(read<std::int32_t>(argument)));
    case LO_BLOB: return Bytes{std::string(bytes + sizeof(std::int32_t), read<std::uint32_t>(argument))};
    case LO_MIDI: return Bytes{std::string(bytes + 1, 1 + midi::data_bytes(bytes[1]))};
    default: throw Error(ErrorCode::invalid, "a time tag belongs on a bundle, not among the arguments");
  }
}

std::size_t past_string(std::string_view bytes, std::size_t start) {
  return std::min(bytes.find('\0', start), bytes.size()) / 4 * 4 + 4;
}

/// liblo 0.31 reads a blob's length without checking that the message still has four bytes.
bool blob_lengths_are_there(std::string_view bytes) {
  const std::size_t tags_at = past_string(bytes, 0);
  const std::string_view tags = bytes.substr(tags_at, bytes.find('\0', tags_at) - tags_at);
  std::size_t at = past_string(bytes, tags_at);
  for (const char tag : tags.substr(0, tags.rfind(LO_BLOB) + 1)) {
    if (tag == LO_BLOB) {
      if (at + kLengthBytes > bytes.size()) return false;
      at += kLengthBytes + (read_big_endian(bytes.substr(at, kLengthBytes)) + 3) / 4 * 4;
    } else if (tag == LO_STRING || tag == LO_SYMBOL) {
      at = past_string(bytes, at);
    } else if (std::strchr("ifcm", tag) != nullptr) {
      at += 4;
    } else if (std::strchr("hdt", tag) != nullptr) {
      at += 8;
    }
  }
  return true;
}

struct Appender {
  lo_message message;

  void operator()(std::int32_t number) const { lo_message_add_int32(message, number); }
  void operator()(double number) const { lo_message_add_float(message, static_cast<float>(number)); }
  void operator()(const std::string& text) const { lo_message_add_string(message, text.c_str()); }
  void operator()(const Bytes& bytes) const {
    lo_blob blob = lo_blob_new(static_cast<std::int32_t>(bytes.data.size()), bytes.data.data());
    if (blob == nullptr) return;  // liblo makes no empty blob.
    lo_message_add_blob(message, blob);
    lo_blob_free(blob);
  }
};

}  // namespace

std::string_view address_in(std::string_view bytes) {
  const std::string_view address = bytes.substr(0, std::min(bytes.find('\0'), kMaxAddressBytes));
  return address.starts_with('/') && model::is_utf8(address) ? address : "";
}

Message decode(std::string_view bytes) {
  if (!bytes.starts_with('/')) {
    throw Error(ErrorCode::invalid, "not an OSC packet: it must start with / or #bundle");
  }
  if (bytes.size() % 4 != 0 || bytes.find('\0') == std::string_view::npos) {
    throw Error(ErrorCode::invalid, "not an OSC message: its parts must be padded with zeros to four bytes");
  }
  Message message{std::string(bytes.substr(0, bytes.find('\0')))};
  if (message.address.size() > kMaxAddressBytes) {
    throw Error(ErrorCode::limit,
                "an OSC address has at most " + std::to_string(kMaxAddressBytes) + " bytes");
  }
  if (!model::is_utf8(message.address)) throw Error(ErrorCode::invalid, "the OSC address is not UTF-8");
  // Senders older than OSC 1.0 leave the type tags out.
  if (bytes.size() <= message.address.size() + 4) return message;

  std::string copy(bytes);  // liblo asks for bytes that it may write to.
  const LoMessage parsed(
      blob_lengths_are_there(bytes) ? lo_message_deserialise(copy.data(), copy.size(), nullptr) : nullptr,
      lo_message_free);
  if (!parsed) {
    throw Error(ErrorCode::invalid,
                "the arguments do not fit the type tags, or a tag is not one of i h f d T F I N s S c b m");
  }
  const char* types = lo_message_get_types(parsed.get());
  lo_arg** arguments = lo_message_get_argv(parsed.get());
  for (int i = 0; i < lo_message_get_argc(parsed.get()); ++i) {
    if (types[i] == LO_NIL) continue;
    message.arguments.push_back(argument_of(types[i], arguments[i]));
    const auto* text = std::get_if<std::string>(&message.arguments.back());
    if (text != nullptr && !model::is_utf8(*text)) throw Error(ErrorCode::invalid, "a string is not UTF-8");
  }
  return message;
}

std::string encode(const Message& message) {
  const LoMessage built(lo_message_new(), lo_message_free);
  for (const Argument& argument : message.arguments) std::visit(Appender{built.get()}, argument);
  std::string bytes(lo_message_length(built.get(), message.address.c_str()), '\0');
  lo_message_serialise(built.get(), message.address.c_str(), bytes.data(), nullptr);
  return bytes;
}

}  // namespace carillon::net::osc
