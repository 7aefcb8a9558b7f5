// Reading a whole file, within a limit, and making UTF-8 of whatever an editor saved.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "text/unicode.h"

namespace carillon::formats {

/// Of any file that we read.
inline constexpr std::size_t kMaxFileBytes = std::size_t{32} << 20;

/// Also reads a pipe. Throws, naming the file: `not_found`, `limit` or `io`.
std::string read_file(const std::filesystem::path& file, std::size_t max_bytes = kMaxFileBytes);

/// Throws, with `origin` in front, if the bytes are not text or are more than kMaxFileBytes.
text::Decoded decode_text(std::string_view bytes, const std::string& origin);

/// `extension` is like ".wav", and matches in any letter case.
bool has_extension(const std::filesystem::path& file, std::string_view extension);

}  // namespace carillon::formats
