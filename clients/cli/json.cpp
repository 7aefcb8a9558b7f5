#include "cli/json.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <nlohmann/json.hpp>

#include "carillon/v1/parameter.pb.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

Json number_json(double number) { return {std::isfinite(number) ? number_text(number) : "null"}; }

/// Of a repeated field, the item at `index`.
Json item_json(const Message& message, const FieldDescriptor* field, int index) {
  using Fields = google::protobuf::Reflection;
  const Fields& fields = *message.GetReflection();
  const auto get = [&](auto single, auto repeated) {
    return field->is_repeated() ? (fields.*repeated)(message, field, index)
                                : (fields.*single)(message, field);
  };
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_INT32:
      return {std::to_string(get(&Fields::GetInt32, &Fields::GetRepeatedInt32))};
    case FieldDescriptor::CPPTYPE_INT64:
      return {std::to_string(get(&Fields::GetInt64, &Fields::GetRepeatedInt64))};
    case FieldDescriptor::CPPTYPE_UINT32:
      return {std::to_string(get(&Fields::GetUInt32, &Fields::GetRepeatedUInt32))};
    case FieldDescriptor::CPPTYPE_UINT64:
      return {std::to_string(get(&Fields::GetUInt64, &Fields::GetRepeatedUInt64))};
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return number_json(get(&Fields::GetDouble, &Fields::GetRepeatedDouble));
    case FieldDescriptor::CPPTYPE_FLOAT:
      return number_json(get(&Fields::GetFloat, &Fields::GetRepeatedFloat));
    case FieldDescriptor::CPPTYPE_BOOL:
      return {get(&Fields::GetBool, &Fields::GetRepeatedBool) ? "true" : "false"};
    case FieldDescriptor::CPPTYPE_STRING: return to_json(get(&Fields::GetString, &Fields::GetRepeatedString));
    case FieldDescriptor::CPPTYPE_ENUM:
      return to_json(
          enum_word(field->enum_type(), get(&Fields::GetEnumValue, &Fields::GetRepeatedEnumValue)));
    case FieldDescriptor::CPPTYPE_MESSAGE: break;
  }
  return to_json(field->is_repeated() ? fields.GetRepeatedMessage(message, field, index)
                                      : fields.GetMessage(message, field));
}

Json field_json(const Message& message, const FieldDescriptor* field) {
  if (field->has_presence() && !message.GetReflection()->HasField(message, field)) return {"null"};
  if (!field->is_repeated()) return item_json(message, field, 0);
  std::vector<Json> items(message.GetReflection()->FieldSize(message, field));
  for (std::size_t i = 0; i < items.size(); ++i) items[i] = item_json(message, field, static_cast<int>(i));
  return json_array(items);
}

}  // namespace

Json to_json(const Message& message) {
  if (const auto* value = dynamic_cast<const v1::Value*>(&message)) {
    return value->has_text() ? to_json(value->text()) : number_json(value->number());
  }
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  std::vector<std::pair<std::string, Json>> members;
  members.reserve(type.field_count());
  for (int i = 0; i < type.field_count(); ++i)
    members.emplace_back(type.field(i)->name(), field_json(message, type.field(i)));
  return json_object(members);
}

Json to_json(const std::string& text) {
  return {nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)};
}

Json json_object(const std::vector<std::pair<std::string, Json>>& members) {
  std::string text;
  for (const auto& [key, value] : members)
    text.append(text.empty() ? "" : ", ").append(to_json(key).text).append(": ").append(value.text);
  return {"{" + text + "}"};
}

Json json_array(const std::vector<Json>& items) {
  std::string text;
  for (const Json& item : items) text.append(text.empty() ? "" : ", ").append(item.text);
  return {"[" + text + "]"};
}

void print_json(const Json& json) { print_line(json.text); }

std::string enum_word(const google::protobuf::EnumDescriptor* type, int number) {
  const auto* value = type->FindValueByNumber(number);
  if (value == nullptr) return std::to_string(number);  // A newer server's.
  std::string word = value->name().substr(value->name().find('_') + 1);
  std::ranges::transform(word, word.begin(), [](unsigned char letter) { return std::tolower(letter); });
  return word;
}

}  // namespace carillon::cli
