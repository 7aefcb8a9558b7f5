#include "formats/json_field.h"

#include <algorithm>
#include <cmath>

#include "model/spelling.h"

namespace carillon::formats {
namespace {

std::string name_of(Json::Type type) {
  switch (type) {
    case Json::Type::null: return "null";
    case Json::Type::boolean: return "true or false";
    case Json::Type::number: return "a number";
    case Json::Type::string: return "text";
    case Json::Type::list: return "a list";
    case Json::Type::object: return "an object";
  }
  return "";
}

}  // namespace

bool JsonField::boolean() const { return expect(Json::Type::boolean).number != 0; }

double JsonField::number() const { return expect(Json::Type::number).number; }

std::int64_t JsonField::integer(std::int64_t low, std::int64_t high) const {
  const double value = number();
  if (value != std::floor(value) || value < static_cast<double>(low) || value > static_cast<double>(high)) {
    fail("expected a whole number from " + std::to_string(low) + " to " + std::to_string(high));
  }
  return static_cast<std::int64_t>(value);
}

const std::string& JsonField::text() const { return expect(Json::Type::string).text; }

std::vector<JsonField> JsonField::items(std::size_t at_most) const {
  if (expect(Json::Type::list).items.size() > at_most) {
    fail("the list holds at most " + std::to_string(at_most) + " items", ErrorCode::limit);
  }
  std::vector<JsonField> fields;
  fields.reserve(value_->items.size());
  for (const Json& item : value_->items) fields.push_back(below(item, std::to_string(fields.size() + 1)));
  return fields;
}

std::vector<JsonField> JsonField::members() const {
  std::vector<JsonField> fields;
  for (const Json& member : expect(Json::Type::object).items) fields.push_back(below(member, member.key));
  return fields;
}

std::optional<JsonField> JsonField::find(std::string_view name) const {
  for (const Json& member : expect(Json::Type::object).items) {
    if (member.key == name) return below(member, member.key);
  }
  return std::nullopt;
}

JsonField JsonField::operator[](std::string_view name) const {
  if (auto member = find(name)) return std::move(*member);
  fail("the key " + model::quote(name) + " is missing");
}

void JsonField::allow_only(const std::vector<std::string>& known) const {
  for (const Json& member : expect(Json::Type::object).items) {
    if (std::find(known.begin(), known.end(), member.key) != known.end()) continue;
    std::string hint = model::did_you_mean(member.key, known);
    if (hint.empty()) {
      for (const std::string& name : known)
        hint.append(hint.empty() ? "; the keys here are " : ", ").append(name);
    }
    JsonField(member, *origin_, path_).fail("unknown key " + model::quote(member.key) + hint);
  }
}

void JsonField::fail(const std::string& cause, ErrorCode code) const {
  throw Error(code, *origin_ + ":" + std::to_string(value_->line) + ": " +
                        (path_.empty() ? "" : path_ + ": ") + cause);
}

void JsonField::fail_type(const std::string& wanted) const {
  fail("expected " + wanted + ", not " + name_of(value_->type));
}

JsonField JsonField::below(const Json& value, const std::string& segment) const {
  const std::string shown = model::quote(segment);  // A macro's name may hold anything.
  return {value, *origin_, (path_.empty() ? "" : path_ + "/") + shown.substr(1, shown.size() - 2)};
}

const Json& JsonField::expect(Json::Type type) const {
  if (!is(type)) fail_type(name_of(type));
  return *value_;
}

}  // namespace carillon::formats
