#include "text/unicode.h"

#include <iconv.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <cstdint>
#include <cstdlib>
#include <memory>

namespace carillon::text {
namespace {

using namespace std::string_view_literals;

/// Of Windows-1252, with the ellipsis and the no-break space.
constexpr auto kQuotesAndDashes = "\x84\x85\x91\x92\x93\x94\x96\x97\xA0\xAB\xBB"sv;

const utf8proc_uint8_t* units_of(std::string_view bytes) {
  return reinterpret_cast<const utf8proc_uint8_t*>(bytes.data());
}

bool is_utf8(std::string_view bytes) {
  for (utf8proc_int32_t code = 0; !bytes.empty();) {
    const utf8proc_ssize_t size = utf8proc_iterate(units_of(bytes), std::ssize(bytes), &code);
    if (size < 0) return false;
    bytes.remove_prefix(size);
  }
  return true;
}

/// Null unless the text is in 16 or 32-bit units. Without a mark, the zeros of an ASCII first letter tell.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

/// Empty if the bytes are not in that encoding.
std::optional<std::string> convert(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string utf8(bytes.size() * 3, '\0');
  char* in = const_cast<char*>(bytes.data());  // iconv() does not write through it.
  char* out = utf8.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = utf8.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  utf8.resize(utf8.size() - out_left);
  return in_left == 0 ? std::optional(std::move(utf8)) : std::nullopt;
}

const std::string& western_letter(unsigned char byte) {
  static const auto letters = [] {
    std::array<std::string, 128> upper_half;
    for (unsigned code = 128; code < 256; ++code) {
      // Windows leaves five bytes out. Latin-1 has them, as the first 256 characters of Unicode.
      upper_half[code - 128] =
          convert(std::string(1, static_cast<char>(code)), "WINDOWS-1252")
              .value_or(std::string{static_cast<char>(0xC0 | code >> 6), static_cast<char>(code & 0xBF)});
    }
    return upper_half;
  }();
  return letters[byte - 128];
}

/// In the code pages that take two bytes for a letter, the second may be any of these.
bool may_be_in_word(unsigned char byte) { return byte >= '@'; }

bool is_plain_letter(unsigned char byte) { return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'; }

/// In Windows-1252, "groß“" and "café »" end in bytes that happen to be one character of UTF-8.
bool is_utf8_by_chance(std::string_view word) {
  const std::string_view bare = word.substr(0, word.find_last_not_of(kQuotesAndDashes) + 1);
  if (bare.size() < 2 || bare.size() == word.size() || !is_plain_letter(bare[bare.size() - 2])) return false;
  return "\xC9\xDF\xE0\xE8\xE9"sv.find(bare.back()) != std::string_view::npos;
}

/// A Western word has few different accents, and has them among plain letters.
bool is_western(std::string_view word) {
  std::bitset<256> accents;
  std::size_t kana = 0;
  for (const char letter : word) {
    const auto byte = static_cast<unsigned char>(letter);
    if (byte >= 128 && kQuotesAndDashes.find(letter) == std::string_view::npos) accents.set(byte);
    if (byte == 0x82 || byte == 0x83) ++kana;  // In Shift JIS each starts so, and many end in a plain letter.
  }
  const std::size_t plain = std::ranges::count_if(word, is_plain_letter);
  return kana < 2 && accents.count() < 3 + 2 * std::min<std::size_t>(plain, 2);
}

std::string as_western(std::string_view word) {
  std::string utf8;
  for (const char& byte : word)
    utf8 += (byte & 0x80) != 0 ? western_letter(byte) : std::string_view(&byte, 1);
  return utf8;
}

std::string as_illegible(std::string_view word) {
  std::string utf8;
  // A backslash is likely the second byte of a letter, and must not escape what follows it.
  for (const char& byte : word)
    utf8 += (byte & 0x80) != 0 || byte == '\\' ? "\uFFFD"sv : std::string_view(&byte, 1);
  return utf8;
}

/// Keeps the words that are UTF-8, so that one typed in an older editor does not spoil the others.
std::string from_code_page(std::string_view bytes) {
  std::string utf8;
  while (!bytes.empty()) {
    const auto length = std::ranges::find_if_not(bytes, may_be_in_word) - bytes.begin();
    const std::string_view word = bytes.substr(0, std::max<std::size_t>(length, 1));
    if (is_utf8(word) && !is_utf8_by_chance(word)) {
      utf8 += word;
    } else {
      utf8 += is_western(word) ? as_western(word) : as_illegible(word);
    }
    bytes.remove_prefix(word.size());
  }
  return utf8;
}

std::string with_line_feeds(std::string_view text) {
  std::string lines;
  lines.reserve(text.size());
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '\r') {
      lines += text[at];
    } else if (const std::string_view rest = text.substr(at + 1);
               !rest.starts_with('\n') && !rest.starts_with("\r\n")) {  // CR CR LF: converted twice.
      lines += '\n';
    }
  }
  return lines;
}

}  // namespace

std::string to_utf8(std::string_view bytes) {
  return is_utf8(bytes) ? std::string(bytes) : as_western(bytes);
}

std::optional<Decoded> decode_file(std::string_view bytes) {
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  std::optional<std::string> converted;
  if (const char* encoding = wide_encoding(bytes)) {
    converted = convert(bytes, encoding);
    if (!converted) return std::nullopt;
    bytes = *converted;
  }
  while (bytes.starts_with(kMark)) bytes.remove_prefix(kMark.size());
  // DOS ends a file with Ctrl-Z, and some programs pad with zeros.
  bytes = bytes.substr(0, bytes.find_last_not_of("\x1A\0"sv) + 1);
  if (bytes.find('\0') != std::string_view::npos) return std::nullopt;
  if (is_utf8(bytes)) return Decoded{with_line_feeds(bytes)};
  return Decoded{with_line_feeds(from_code_page(bytes)), true};
}

std::string one_line(std::string_view words, std::size_t max_bytes) {
  std::string line = is_utf8(words) ? std::string(words) : from_code_page(words);
  std::ranges::replace_if(
      line, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, '?');
  if (line.size() <= max_bytes) return line;
  const auto character_at = [&](std::size_t at) {
    while ((line[at] & 0xC0) == 0x80) --at;
    return at;
  };
  return line.substr(0, character_at(max_bytes / 2)) + "..." +
         line.substr(character_at(line.size() - max_bytes / 2));
}

std::string folded(std::string_view name) {
  utf8proc_uint8_t* mapped = nullptr;
  const auto options = static_cast<utf8proc_option_t>(UTF8PROC_DECOMPOSE | UTF8PROC_CASEFOLD);
  const utf8proc_ssize_t size = utf8proc_map(units_of(name), std::ssize(name), &mapped, options);
  const std::unique_ptr<void, void (*)(void*)> owner(mapped, std::free);
  return size < 0 ? std::string(name) : std::string(reinterpret_cast<const char*>(mapped), size);
}

}  // namespace carillon::text
