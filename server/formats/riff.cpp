#include "formats/riff.h"

namespace carillon::formats {

std::size_t little_endian(std::string_view bytes, std::size_t at, std::size_t count) {
  std::size_t value = 0;
  for (std::size_t index = 0; index < count && at + index < bytes.size(); ++index) {
    value |= std::size_t{static_cast<unsigned char>(bytes[at + index])} << (8 * index);
  }
  return value;
}

void append_little_endian(std::string& bytes, std::size_t value, int count) {
  for (int index = 0; index < count; ++index) bytes += static_cast<char>(value >> (8 * index));
}

std::map<std::string_view, std::string_view> wav_chunks(std::string_view wav) {
  constexpr std::size_t kHeaderBytes = 8;
  std::map<std::string_view, std::string_view> chunks;
  if (!wav.starts_with("RIFF") || wav.size() < kHeaderBytes + 4) return chunks;
  wav.remove_prefix(kHeaderBytes + 4);  // The size of the whole is often wrong.
  while (wav.size() >= kHeaderBytes) {
    const std::string_view content = wav.substr(kHeaderBytes, little_endian(wav, 4));
    chunks.emplace(wav.substr(0, 4), content);
    wav.remove_prefix(kHeaderBytes + content.size());
    const bool padding_forgotten = wav.empty() || wav.starts_with("data") || wav.starts_with("fmt ");
    if (content.size() % 2 != 0 && !padding_forgotten) wav.remove_prefix(1);
  }
  return chunks;
}

std::string riff_chunk(std::string id, std::string_view content) {
  append_little_endian(id, content.size());
  id.append(content).append(content.size() % 2, '\0');
  return id;
}

}  // namespace carillon::formats
