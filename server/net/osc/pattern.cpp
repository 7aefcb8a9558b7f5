#include "net/osc/pattern.h"

#include <algorithm>

#include "model/error.h"

namespace carillon::net::osc {
namespace {

std::size_t first_wildcard(std::string_view text) {
  return std::min(text.find_first_of("*?[{"), text.find("//"));
}

/// Takes a bracketed group off the front of `text`, and gives what is inside.
std::string_view take_until(char closing, std::string_view& text) {
  const std::size_t end = text.find(closing);
  if (end == std::string_view::npos) {
    throw Error(ErrorCode::invalid, std::string("the pattern has a ") + text[0] + " with no " + closing);
  }
  const std::string_view inside = text.substr(1, end - 1);
  text.remove_prefix(end + 1);
  return inside;
}

std::bitset<256> letters_of(std::string_view set) {
  const bool negated = set.starts_with('!');
  if (negated) set.remove_prefix(1);
  std::bitset<256> letters;
  while (!set.empty()) {
    const bool range = set.size() >= 3 && set[1] == '-';
    const std::size_t last = static_cast<unsigned char>(set[range ? 2 : 0]);
    for (std::size_t letter = static_cast<unsigned char>(set[0]); letter <= last; ++letter)
      letters.set(letter);
    set.remove_prefix(range ? 3 : 1);
  }
  return (negated ? ~letters : letters).reset('/');
}

std::vector<std::string> words_of(std::string_view list) {
  std::vector<std::string> words(1);
  for (const char letter : list) {
    if (letter == ',') {
      words.emplace_back();
    } else {
      words.back() += letter;
    }
  }
  return words;
}

}  // namespace

bool is_pattern(std::string_view address) { return first_wildcard(address) != std::string_view::npos; }

Pattern::Pattern(std::string_view text) : branch_(text.substr(0, text.rfind('/', first_wildcard(text)))) {
  std::size_t wildcards = 0;
  while (!text.empty()) {
    if (first_wildcard(text) == 0 && ++wildcards > kMaxWildcards) {
      throw Error(ErrorCode::limit, "a pattern has at most " + std::to_string(kMaxWildcards) + " wildcards");
    }
    steps_.push_back(take_step(text));
  }
}

Pattern::Step Pattern::take_step(std::string_view& text) {
  if (const std::size_t plain = std::min(first_wildcard(text), text.size()); plain > 0) {
    Step step{Step::Kind::word, {std::string(text.substr(0, plain))}};
    text.remove_prefix(plain);
    return step;
  }
  if (text[0] == '{') return {Step::Kind::word, words_of(take_until('}', text))};
  if (text[0] == '[') return {Step::Kind::letter, {}, letters_of(take_until(']', text))};
  const char wildcard = text[0];
  text.remove_prefix(1);  // Of `//`, the second slash stays, to begin the next word.
  if (wildcard == '?') return {Step::Kind::letter, {}, letters_of("!")};
  return {wildcard == '*' ? Step::Kind::any_letters : Step::Kind::any_levels};
}

Pattern::Reach Pattern::Step::advance(const Reach& from, std::string_view path) const {
  Reach to;
  bool spanning = false;
  for (std::size_t at = 0; at <= path.size(); ++at) {
    // `//` starts between two levels, never inside a name.
    spanning = spanning || (from[at] && (kind != Kind::any_levels || path.substr(at).starts_with('/')));
    switch (kind) {
      case Kind::word:
        if (!from[at]) break;
        for (const std::string& word : words) {
          if (path.substr(at).starts_with(word)) to.set(at + word.size());
        }
        break;
      case Kind::letter:
        if (from[at] && at < path.size() && letters[static_cast<unsigned char>(path[at])]) to.set(at + 1);
        break;
      case Kind::any_letters:
        to[at] = spanning;
        spanning = spanning && at < path.size() && path[at] != '/';
        break;
      case Kind::any_levels: to[at] = spanning; break;
    }
  }
  return to;
}

bool Pattern::matches(std::string_view path) const {
  Reach reach = 1;
  if (path.size() >= reach.size()) return false;
  for (const Step& step : steps_) {
    reach = step.advance(reach, path);
    if (reach.none()) return false;
  }
  return reach[path.size()];
}

}  // namespace carillon::net::osc
