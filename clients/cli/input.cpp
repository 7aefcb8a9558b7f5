#include "cli/input.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <memory>
#include <utility>

#include "cli/failure.h"

namespace carillon::cli {
namespace {

using namespace std::string_view_literals;

constexpr int kKeysInOctave = 12;
constexpr std::size_t kLongestQuoted = 80;
constexpr auto kNoBreakSpace = "\u00A0"sv;

/// The optimal string alignment distance, in which two swapped letters are one slip.
std::size_t slips_between(std::string_view typed, std::string_view known) {
  std::vector slips(typed.size() + 1, std::vector<std::size_t>(known.size() + 1));
  for (std::size_t i = 0; i <= typed.size(); ++i) {
    for (std::size_t j = 0; j <= known.size(); ++j) {
      if (i == 0 || j == 0) {
        slips[i][j] = i + j;
        continue;
      }
      const bool same = std::tolower(static_cast<unsigned char>(typed[i - 1])) == known[j - 1];
      slips[i][j] =
          std::min({slips[i - 1][j] + 1, slips[i][j - 1] + 1, slips[i - 1][j - 1] + (same ? 0 : 1)});
      if (i > 1 && j > 1 && typed[i - 1] == known[j - 2] && typed[i - 2] == known[j - 1]) {
        slips[i][j] = std::min(slips[i][j], slips[i - 2][j - 2] + 1);
      }
    }
  }
  return slips.back().back();
}

bool take(std::string_view& text, std::string_view start) {
  const bool there = text.starts_with(start);
  if (there) text.remove_prefix(start.size());
  return there;
}

bool take_space(std::string_view& text) {
  return take(text, " ") || take(text, "\t") || take(text, kNoBreakSpace);
}

std::string take_word(std::string_view& line) {
  std::string word;
  char open_quote = 0;
  while (!line.empty() && (open_quote != 0 || !take_space(line))) {
    const char letter = line[0];
    line.remove_prefix(1);
    if (letter == open_quote) {
      open_quote = 0;
    } else if (open_quote == 0 && (letter == '"' || letter == '\'')) {
      open_quote = letter;
    } else if (letter == '\\' && open_quote != '\'' && !line.empty()) {
      word += line[0];
      line.remove_prefix(1);
    } else {
      word += letter;
    }
  }
  if (open_quote != 0) throw Failure(std::string("the quote ") + open_quote + " is never closed");
  return word;
}

}  // namespace

std::string display_name(const std::string& file) {
  return file == "-" ? "standard input" : text::to_utf8(file);
}

std::string read_file(const std::string& file) {
  const auto close = [](std::FILE* stream) { std::fclose(stream); };
  const std::unique_ptr<std::FILE, decltype(close)> opened(file == "-" ? nullptr
                                                                       : std::fopen(file.c_str(), "rb"));
  std::FILE* stream = file == "-" ? stdin : opened.get();
  std::string bytes;
  std::array<char, 65536> block{};
  while (stream != nullptr && std::feof(stream) == 0 && std::ferror(stream) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), stream));
    if (bytes.size() > kMaxUploadBytes)
      throw Failure(display_name(file) + ": a file may have at most 32 MiB");
  }
  if (stream == nullptr || std::ferror(stream) != 0) {
    const std::string cause = std::strerror(errno);
    throw Failure(display_name(file) + ": " + cause);
  }
  return bytes;
}

text::Decoded read_text(const std::string& file, const std::string& expected) {
  if (auto decoded = text::decode_file(read_file(file))) return std::move(*decoded);
  throw Failure(display_name(file) + " is not text; " + expected);
}

std::vector<std::string> words_of(std::string_view line) {
  std::vector<std::string> words;
  while (!line.empty() && line[0] != '#') {
    if (!take_space(line)) words.push_back(take_word(line));
  }
  return words;
}

std::optional<double> parse_number(std::string_view text) {
  if (!text.starts_with("+-")) take(text, "+");
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

int parse_key(std::string_view text) {
  std::optional<double> key = parse_number(text);
  const std::size_t step =
      text.empty() || text[0] == ' '
          ? std::string_view::npos
          : "C D EF G A B"sv.find(static_cast<char>(std::toupper(static_cast<unsigned char>(text[0]))));
  if (step != std::string_view::npos) {
    std::string_view rest = text.substr(1);
    const int accidental = take(rest, "#") || take(rest, "♯")   ? 1
                           : take(rest, "b") || take(rest, "♭") ? -1
                                                                : 0;
    const std::optional<double> octave = parse_number(rest);
    if (octave && *octave == std::round(*octave))
      key = (*octave + 1) * kKeysInOctave + static_cast<int>(step) + accidental;
  }
  if (!key || !(*key >= 0 && *key <= 127) || *key != std::round(*key)) {
    throw WrongUsage(quote(text) +
                     " is not a key: give 0 to 127, or a name from C-1 to G9 such as C4, F#3 or Bb2");
  }
  return static_cast<int>(*key);
}

std::string key_name(int key) {
  constexpr std::array kNames{"C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"};
  return kNames.at(key % kKeysInOctave) + std::to_string(key / kKeysInOctave - 1);
}

std::string quote(std::string_view typed) {
  std::size_t end = std::min(typed.size(), kLongestQuoted);
  while (end > 0 && end < typed.size() && (typed[end] & 0xC0) == 0x80) --end;
  return '"' + std::string(typed.substr(0, end)) + (end < typed.size() ? "...\"" : "\"");
}

std::string did_you_mean(std::string_view typed, const std::vector<std::string>& known) {
  if (typed.size() > kLongestQuoted) return "";
  std::string suggestion;
  std::size_t fewest = typed.size() / 3 + 2;
  for (const std::string& word : known) {
    const std::size_t slips = typed.size() >= 3 && word.starts_with(typed) ? 1 : slips_between(typed, word);
    if (slips < fewest && slips < typed.size()) {
      fewest = slips;
      suggestion = "; did you mean " + quote(word) + "?";
    }
  }
  return suggestion;
}

}  // namespace carillon::cli
