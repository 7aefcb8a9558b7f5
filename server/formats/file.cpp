#include "formats/file.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "model/error.h"
#include "model/spelling.h"

namespace carillon::formats {
namespace {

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

text::Decoded decode_text(std::string_view bytes, const std::string& origin) {
  if (bytes.size() > kMaxFileBytes) throw too_large(origin, kMaxFileBytes);
  if (auto decoded = text::decode_file(bytes)) return std::move(*decoded);
  throw invalid(origin + ": this is not a text file");
}

bool has_extension(const std::filesystem::path& file, std::string_view extension) {
  return model::same_ignoring_case(file.extension().string(), extension);
}

}  // namespace carillon::formats
