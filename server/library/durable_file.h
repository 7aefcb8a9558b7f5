// Saving so that a crash or a power cut leaves the old file or the new one, whole.
#pragma once

#include <filesystem>
#include <string_view>

namespace carillon::library {

/// Makes the folder if need be; then write to a hidden file beside `file`, fsync, rename, fsync the folder.
/// Throws `io`, naming the file. The old one is then untouched and nothing is left behind.
void write_durably(const std::filesystem::path& file, std::string_view bytes);

}  // namespace carillon::library
