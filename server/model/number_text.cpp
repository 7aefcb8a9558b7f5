#include "model/number_text.h"

#include <array>
#include <charconv>
#include <cmath>

namespace carillon::model {

std::string number_text(float value) {
  std::array<char, 64> digits{};
  const bool everyday = value == 0 || (std::abs(value) >= 1e-6F && std::abs(value) < 1e12F);
  const auto format = everyday ? std::chars_format::fixed : std::chars_format::general;
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value, format).ptr};
}

double widen(float value) { return parse_number(number_text(value)).value_or(value); }

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return value;
}

}  // namespace carillon::model
