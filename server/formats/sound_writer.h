// Writes stereo sound to a file: 24-bit FLAC by that extension, else 32-bit float WAV.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <vector>

struct sf_private_tag;

namespace carillon::formats {

/// The same samples give the same bytes. Every failure is an Error that names the file.
class SoundWriter {
 public:
  /// Refuses, before it touches the file, if the format cannot hold `most_frames`.
  SoundWriter(std::filesystem::path file, int sample_rate, std::int64_t most_frames);

  /// The file is playable after each call, so make them large.
  void write(std::span<const float> left, std::span<const float> right);
  void close();

  /// Samples beyond full scale, which FLAC cannot hold. Always 0 for WAV.
  std::int64_t clipped() const { return clipped_; }

 private:
  [[noreturn]] void fail(const char* cause) const;

  std::filesystem::path file_;
  bool flac_;
  std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> sound_;
  std::vector<float> interleaved_;
  std::int64_t clipped_ = 0;
};

}  // namespace carillon::formats
