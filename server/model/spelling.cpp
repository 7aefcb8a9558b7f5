#include "model/spelling.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <vector>

namespace carillon::model {
namespace {

constexpr std::size_t kLongestQuoted = 120;

char lower(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + 'a' - 'A') : letter;
}

/// Levenshtein's distance, ignoring letter case.
std::size_t edits_between(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

/// The length of the character that `text` starts with, or 0 if it is not well-formed UTF-8.
std::size_t character_bytes(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length == 0) return 1;
  if (length == 1 || length > 4 || length > text.size()) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6 | (next & 0x3F);
  }
  constexpr std::array<char32_t, 5> kLeastOfLength{0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= kLeastOfLength[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

}  // namespace

bool same_ignoring_case(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](char x, char y) { return lower(x) == lower(y); });
}

const std::string* nearest(std::string_view typed, std::span<const std::string> known) {
  if (typed.empty() || typed.size() > kLongestQuoted) return nullptr;
  const std::string* best = nullptr;
  std::size_t least = 2 * std::max<std::size_t>(2, typed.size() / 2) + 1;  // In halves of an edit.
  for (const std::string& name : known) {
    std::size_t halves = 2 * edits_between(typed, name);
    // "saw" for "sawtooth" and "cutoff" for "filter/cutoff" are near misses, however much is missing.
    if (typed.size() >= 3 && name.starts_with(typed)) halves = std::min<std::size_t>(halves, 1);
    if (typed.size() >= 3 && name.ends_with(typed)) halves = std::min<std::size_t>(halves, 4);
    if (halves < least) {
      least = halves;
      best = &name;
    }
  }
  return best;
}

std::string did_you_mean(std::string_view typed, std::span<const std::string> known) {
  const std::string* name = nearest(typed, known);
  return name != nullptr ? "; did you mean " + quote(*name) + "?" : "";
}

std::string quote(std::string_view typed) {
  std::string quoted = "\"";
  while (!typed.empty() && quoted.size() <= kLongestQuoted) {
    const std::size_t bytes = character_bytes(typed);
    const bool printable = bytes > 1 || (bytes == 1 && typed[0] >= ' ' && typed[0] != '\x7F');
    quoted += printable ? typed.substr(0, bytes) : "?";
    typed.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return quoted + (typed.empty() ? "\"" : "...\"");
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t bytes = character_bytes(text);
    if (bytes == 0) return false;
    text.remove_prefix(bytes);
  }
  return true;
}

}  // namespace carillon::model
