#include "formats/file.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "model/error.h"
#include "model/spelling.h"

namespace carillon::formats {
namespace {

using namespace std::string_view_literals;

Error failure(const std::filesystem::path& file, int error) {
  const bool missing = error == ENOENT || error == ENOTDIR;
  const std::string cause = missing           ? "there is no such file"
                            : error == EISDIR ? "this is a folder, not a file"
                                              : "cannot read it: " + std::generic_category().message(error);
  return {missing ? ErrorCode::not_found : ErrorCode::io, file.string() + ": " + cause};
}

Error too_large(const std::string& origin, std::size_t limit) {
  constexpr std::size_t kMebibyte = std::size_t{1} << 20;
  const std::string size =
      limit % kMebibyte == 0 ? std::to_string(limit / kMebibyte) + " MiB" : std::to_string(limit) + " bytes";
  return {ErrorCode::limit, origin + ": the file is larger than " + size};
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

/// Returns false if the bytes are not in that encoding.
bool convert(std::string_view bytes, const char* encoding, std::string& utf8) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return false;
  utf8.resize(bytes.size() * 3);
  char* in = const_cast<char*>(bytes.data());  // iconv() does not write through it.
  char* out = utf8.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = utf8.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  utf8.resize(utf8.size() - out_left);
  return in_left == 0;
}

/// Keeps what is UTF-8, so that one letter typed in an older editor does not spoil all the others.
std::string with_strays_as_latin(std::string_view bytes) {
  std::array<std::string, 256> letters;
  std::string text;
  while (!bytes.empty()) {
    const auto lead = static_cast<unsigned char>(bytes.front());
    const std::string_view character = bytes.substr(0, std::max(1, std::countl_one(lead)));
    if (model::is_utf8(character)) {
      text += character;
      bytes.remove_prefix(character.size());
      continue;
    }
    std::string& letter = letters[lead];
    if (letter.empty() && !convert(bytes.substr(0, 1), "WINDOWS-1252", letter)) {
      // Latin-1, whose bytes are the first 256 characters of Unicode.
      letter = {static_cast<char>(0xC0 | lead >> 6), static_cast<char>(0x80 | (lead & 0x3F))};
    }
    text += letter;
    bytes.remove_prefix(1);
  }
  return text;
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

std::string read_file(const std::filesystem::path& file, std::size_t max_bytes) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), "rbe"), std::fclose);
  if (!stream) throw failure(file, errno);
  std::string bytes;
  std::array<char, 16384> piece{};
  while (const std::size_t count = std::fread(piece.data(), 1, piece.size(), stream.get())) {
    if (bytes.size() + count > max_bytes) throw too_large(file.string(), max_bytes);
    bytes.append(piece.data(), count);
  }
  if (std::ferror(stream.get()) != 0) throw failure(file, errno);
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  const auto not_text = [] { return Error(ErrorCode::invalid, "this is not a text file"); };
  std::string converted;
  if (const char* encoding = wide_encoding(bytes)) {
    if (!convert(bytes, encoding, converted)) throw not_text();
    bytes = converted;
  }
  while (bytes.starts_with(kMark)) bytes.remove_prefix(kMark.size());
  // DOS ends a file with Ctrl-Z, and some programs pad with zeros.
  bytes = bytes.substr(0, bytes.find_last_not_of("\x1A\0"sv) + 1);
  if (bytes.find('\0') != std::string_view::npos) throw not_text();
  return model::is_utf8(bytes) ? with_line_feeds(bytes) : with_line_feeds(with_strays_as_latin(bytes));
}

std::string decode_text(std::string_view bytes, const std::string& origin) {
  if (bytes.size() > kMaxFileBytes) throw too_large(origin, kMaxFileBytes);
  try {
    return decode_text(bytes);
  } catch (const Error& error) {
    throw error.within(origin);
  }
}

bool has_extension(const std::filesystem::path& file, std::string_view extension) {
  return model::same_ignoring_case(file.extension().string(), extension);
}

}  // namespace carillon::formats
