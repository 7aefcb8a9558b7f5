// A JSON document that keeps the order of its keys and the line of each value, for errors that point there.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace carillon::formats {

inline constexpr std::size_t kMaxJsonDepth = 32;
inline constexpr std::size_t kMaxJsonValues = 1'000'000;

struct Json {
  enum class Type { null, boolean, number, string, list, object };

  Type type = Type::null;
  int line = 0;
  double number = 0;  ///< 0 or 1 for a boolean.
  std::string text;
  std::string key;  ///< Of a member of an object.
  std::vector<Json> items;

  static Json boolean(bool value) { return {Type::boolean, 0, value ? 1.0 : 0.0}; }
  static Json of(double value) { return {Type::number, 0, value}; }
  static Json of(std::string_view value) { return {Type::string, 0, 0, std::string(value)}; }
  static Json list(std::vector<Json> values = {}) { return {Type::list, 0, 0, {}, {}, std::move(values)}; }
  static Json object() { return {Type::object}; }

  /// Appends a member to an object.
  void add(std::string_view name, Json value) { items.emplace_back(std::move(value)).key = name; }
};

/// Takes the bytes of a text file, with comments if any. Refuses a repeated key.
Json parse_json(std::string_view bytes, const std::string& origin);

/// Indented, with each list or object on one line if it fits there.
std::string print_json(const Json& document);

}  // namespace carillon::formats
