// What users hand us: files, text in any encoding, numbers, the names of keys, and misspellings.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text/unicode.h"

namespace carillon::cli {

/// As much as the server takes in one upload.
inline constexpr std::size_t kMaxUploadBytes = std::size_t{32} << 20;

/// "-" is standard input. Throws, naming the file.
std::string read_file(const std::string& file);
/// What to call a file in a message.
std::string display_name(const std::string& file);

/// Throws, with what was `expected` of it, if the file is not text.
text::Decoded read_text(const std::string& file, const std::string& expected);

/// Splits as a shell would, with quotes and backslashes, and up to a word that starts with `#`.
std::vector<std::string> words_of(std::string_view line);

/// Empty unless the whole text is one number.
std::optional<double> parse_number(std::string_view text);
/// "60", "C4", "f#3" or "Bb-1", as a MIDI key. Throws.
int parse_key(std::string_view text);
std::string key_name(int key);

/// In double quotes, and cut short if long.
std::string quote(std::string_view typed);
/// `; did you mean "status"?`, or nothing when no known word is near.
std::string did_you_mean(std::string_view typed, const std::vector<std::string>& known);

}  // namespace carillon::cli
