// The chunks of a RIFF file, read leniently, and its little-endian numbers.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>

namespace carillon::formats {

/// Of `count` bytes at `at`. Those past the end count as zero.
std::size_t little_endian(std::string_view bytes, std::size_t at, std::size_t count = 4);
void append_little_endian(std::string& bytes, std::size_t value, int count = 4);

/// The content of the first chunk of each id, or as much of it as is there. Empty unless `wav` is RIFF.
std::map<std::string_view, std::string_view> wav_chunks(std::string_view wav);

/// With its header and its padding.
std::string riff_chunk(std::string id, std::string_view content);

}  // namespace carillon::formats
