// OSC address patterns. Matching never backtracks: it costs at most the pattern's length times the path's.
#pragma once

#include <bitset>
#include <string>
#include <string_view>
#include <vector>

namespace carillon::net::osc {

inline constexpr std::size_t kMaxWildcards = 16;

bool is_pattern(std::string_view address);

/// `?`, `*`, `[a-c]`, `[!a-c]` and `{one,two}` stay within one level of a path; `//` spans any number.
class Pattern {
 public:
  /// Throws if a bracket is left open, or there are too many wildcards.
  explicit Pattern(std::string_view text);

  bool matches(std::string_view path) const;

  /// The whole levels before the first wildcard: "/part" of "/part/m*/level". Every match lies under it.
  const std::string& branch() const { return branch_; }

 private:
  /// Bit n: the steps so far can cover the first n bytes of the path.
  using Reach = std::bitset<256>;

  struct Step {
    enum class Kind { word, letter, any_letters, any_levels };
    Kind kind = Kind::word;
    std::vector<std::string> words;
    std::bitset<256> letters;

    Reach advance(const Reach& from, std::string_view path) const;
  };

  static Step take_step(std::string_view& text);

  std::vector<Step> steps_;
  std::string branch_;
};

}  // namespace carillon::net::osc
