#include "formats/json.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "formats/file.h"
#include "model/error.h"
#include "model/spelling.h"

namespace carillon::formats {
namespace {

constexpr std::size_t kColumns = 110;

/// Builds the tree from the parser's events. The parser reads a stream, whose position gives the line.
class TreeBuilder : public nlohmann::json::json_sax_t {
 public:
  TreeBuilder(const text::Decoded& text, const std::string& origin)
      : text_(text), origin_(origin), stream_(text.utf8) {}

  Json build() {
    nlohmann::json::sax_parse(stream_, this, nlohmann::json::input_format_t::json, true, true);
    return std::move(root_);
  }

  bool null() override { return add({}); }
  bool boolean(bool value) override { return add(Json::boolean(value)); }
  bool number_integer(number_integer_t value) override { return add(Json::of(static_cast<double>(value))); }
  bool number_unsigned(number_unsigned_t value) override { return add(Json::of(static_cast<double>(value))); }
  bool number_float(number_float_t value, const string_t& /*text*/) override { return add(Json::of(value)); }
  bool string(string_t& value) override {
    check_legible(value);
    return add(Json::of(value));
  }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Json::object()); }
  bool end_object() override { return close(); }
  bool start_array(std::size_t /*size*/) override { return open(Json::list()); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    check_legible(name);
    if (!open_.back().keys.insert(name).second) {
      fail(ErrorCode::invalid, "the key " + model::quote(name) + " is there twice");
    }
    key_ = name;
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& token,
                   const nlohmann::json::exception& error) override {
    fail(ErrorCode::invalid, "this is not valid JSON: " + cause_of(error.what(), token));
  }

 private:
  struct Open {
    Json* value;
    std::set<std::string> keys;
  };

  /// The parser's own words, less its error number, its position and its unbounded copy of the input.
  static std::string cause_of(std::string_view message, std::string_view token) {
    const auto says = [&](std::string_view words) { return message.find(words) != std::string_view::npos; };
    if (says("number overflow")) return "a number is too large";
    if (says("unexpected end of input")) return "it ends too soon; is a bracket missing?";
    if (says("unexpected number literal; expected string")) {
      return "a decimal comma, or a number with no key; write 0.5, not 0,5";
    }
    if (says("unexpected '}'; expected string") || says("unexpected ']'; expected '['")) {
      return "a comma before the closing bracket";
    }
    message.remove_prefix(std::min(message.size(), message.find(" - ") + 3));
    const auto copy = message.find("; last read");
    if (copy == std::string_view::npos) {
      return std::string(message) + (says("literal; expected '") ? "; is a comma missing?" : "");
    }
    constexpr std::size_t kShown = 24;
    token.remove_prefix(token.size() - std::min(token.size(), kShown));
    if (const auto line_end = token.rfind("<U+000A>");
        line_end != std::string_view::npos && !token.ends_with('>')) {
      token.remove_prefix(token.find('>', line_end) + 1);
    }
    if (says("invalid literal")) {
      return "expected a finite number, true, false or text in straight double quotes at " +
             model::quote(token);
    }
    const char* hint = says("after backslash") ? "; write / in a path, and save the file as UTF-8" : "";
    return std::string(message.substr(0, copy)) + " at " + model::quote(token) + hint;
  }

  /// That of the last character read but one: the parser looks one past a number.
  int line() {
    const auto read = static_cast<std::size_t>(stream_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in));
    for (; counted_ + 1 < read; ++counted_) line_ += text_.utf8[counted_] == '\n' ? 1 : 0;
    return line_;
  }

  [[noreturn]] void fail(ErrorCode code, const std::string& cause) {
    throw Error(code, origin_ + ":" + std::to_string(line()) + ": " + cause);
  }

  void check_legible(const std::string& words) {
    if (text_.is_illegible(words)) fail(ErrorCode::invalid, text::kIllegible);
  }

  Json& place(Json value) {
    if (++values_ > kMaxJsonValues) {
      fail(ErrorCode::limit, "a file holds at most " + std::to_string(kMaxJsonValues) + " values");
    }
    value.line = line();
    value.key = std::exchange(key_, {});
    return open_.empty() ? root_ = std::move(value)
                         : open_.back().value->items.emplace_back(std::move(value));
  }
  bool add(Json value) {
    place(std::move(value));
    return true;
  }
  bool open(Json value) {
    if (open_.size() == kMaxJsonDepth) {
      fail(ErrorCode::limit, "brackets nest at most " + std::to_string(kMaxJsonDepth) + " deep");
    }
    open_.push_back({&place(std::move(value))});
    return true;
  }
  bool close() {
    open_.pop_back();
    return true;
  }

  const text::Decoded& text_;
  const std::string& origin_;
  std::istringstream stream_;
  Json root_;
  std::vector<Open> open_;
  std::string key_;
  std::size_t values_ = 0;
  std::size_t counted_ = 0;
  int line_ = 1;
};

std::string quoted(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string shortest(double value) {
  std::array<char, 64> digits{};
  const bool everyday = value == 0 || (std::abs(value) >= 1e-6 && std::abs(value) < 1e15);
  const auto format = everyday ? std::chars_format::fixed : std::chars_format::general;
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value, format).ptr};
}

/// `column` is where the value starts on its line.
std::string print(const Json& value, std::size_t indent, std::size_t column) {
  switch (value.type) {
    case Json::Type::null: return "null";
    case Json::Type::boolean: return value.number != 0 ? "true" : "false";
    case Json::Type::number: return shortest(value.number);
    case Json::Type::string: return quoted(value.text);
    case Json::Type::list:
    case Json::Type::object: break;
  }
  const bool object = value.type == Json::Type::object;
  if (value.items.empty()) return object ? "{}" : "[]";

  std::string across;
  std::string down;
  for (const Json& item : value.items) {
    std::string text = object ? quoted(item.key) + ": " : "";
    text += print(item, indent + 2, indent + 2 + text.size());
    across.append(across.empty() ? "" : ", ").append(text);
    down.append(down.empty() ? "\n" : ",\n").append(indent + 2, ' ').append(text);
  }
  across = object ? "{ " + across + " }" : "[" + across + "]";
  if (indent > 0 && column + across.size() < kColumns && across.find('\n') == std::string::npos)
    return across;
  return (object ? "{" : "[") + down + "\n" + std::string(indent, ' ') + (object ? "}" : "]");
}

}  // namespace

Json parse_json(std::string_view bytes, const std::string& origin) {
  const text::Decoded decoded = decode_text(bytes, origin);
  if (decoded.utf8.find_first_not_of(" \t\n") == std::string::npos) {
    throw Error(ErrorCode::invalid, origin + ": the file is empty");
  }
  return TreeBuilder(decoded, origin).build();
}

std::string print_json(const Json& document) { return print(document, 0, 0) + "\n"; }

}  // namespace carillon::formats
