// One value of a JSON document as it is read, able to say where it stands when it is wrong.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formats/json.h"
#include "model/error.h"

namespace carillon::formats {

/// Whatever asks for the wrong type throws: `lead.json:7: voice/filter: expected an object, not a list`.
/// The document and `origin` must outlive the field.
class JsonField {
 public:
  JsonField(const Json& value, const std::string& origin, std::string path = "")
      : value_(&value), origin_(&origin), path_(std::move(path)) {}

  const std::string& key() const { return value_->key; }
  bool is(Json::Type type) const { return value_->type == type; }

  bool boolean() const;
  double number() const;
  std::int64_t integer(std::int64_t low, std::int64_t high) const;
  const std::string& text() const;
  std::vector<JsonField> items(std::size_t at_most) const;
  std::vector<JsonField> members() const;

  std::optional<JsonField> find(std::string_view name) const;
  /// Throws if there is no such member.
  JsonField operator[](std::string_view name) const;
  /// Throws at the first other key of this object, with the nearest known one.
  void allow_only(const std::vector<std::string>& known) const;

  [[noreturn]] void fail(const std::string& cause, ErrorCode code = ErrorCode::invalid) const;
  /// `wanted` is like "a name or an object".
  [[noreturn]] void fail_type(const std::string& wanted) const;

  /// Runs `action`, and puts this place in front of what it throws.
  template <class Action>
  auto blame(const Action& action) const {
    try {
      return action();
    } catch (const Error& error) {
      fail(error.what(), error.code());
    }
  }

 private:
  JsonField below(const Json& value, const std::string& segment) const;
  const Json& expect(Json::Type type) const;

  const Json* value_;
  const std::string* origin_;
  std::string path_;
};

}  // namespace carillon::formats
