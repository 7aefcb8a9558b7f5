// What the program prints with --json: the protocol's messages, under the names of their fields.
//
// Unlike protobuf's own JSON, 64-bit integers are numbers, an enum is its name in lower case without the
// prefix ("running"), a Value is a bare number or string, and a field that is absent is null.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace google::protobuf {
class EnumDescriptor;
class Message;
}  // namespace google::protobuf

namespace carillon::cli {

/// JSON text, on one line.
struct Json {
  std::string text;
};

Json to_json(const google::protobuf::Message& message);
Json to_json(const std::string& text);
inline Json to_json(std::uint64_t number) { return {std::to_string(number)}; }
Json json_object(const std::vector<std::pair<std::string, Json>>& members);
Json json_array(const std::vector<Json>& items);

template <class Items>
Json json_array_of(const Items& items) {
  std::vector<Json> converted;
  converted.reserve(items.size());
  for (const auto& item : items) converted.push_back(to_json(item));
  return json_array(converted);
}

void print_json(const Json& json);

/// "fourteen_bit" for MODE_FOURTEEN_BIT.
std::string enum_word(const google::protobuf::EnumDescriptor* type, int number);

}  // namespace carillon::cli
