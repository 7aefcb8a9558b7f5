// Wavetable files: WAV, AIFF, FLAC and .wt, told apart by their content.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace carillon::formats {

inline constexpr std::size_t kMaxTableFrames = 512;

struct TableFile {
  std::vector<float> samples;  ///< The first channel, all finite. A last frame may be cut short.
  std::size_t frame_size = 0;
  std::string reason;  ///< Why that size: "from its clm marker".

  /// 1 to kMaxTableFrames.
  std::size_t frames() const { return samples.size() / frame_size; }
};

/// A `frame_size` of 0 leaves it to the file. Throws, with `origin` in front: `limit` for a sound file that
/// cannot be cut into frames of that size, `invalid` for what is no sound file.
TableFile read_table_file(std::string_view bytes, const std::string& origin, std::size_t frame_size = 0);

/// A 32-bit float WAV file that marks its frame size as other synthesisers expect.
std::string write_table_file(const TableFile& table);

}  // namespace carillon::formats
