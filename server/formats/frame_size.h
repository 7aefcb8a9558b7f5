// Finding out how many samples make one frame of a wavetable file.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace carillon::formats {

inline constexpr std::size_t kMaxFrameSize = 16384;

struct FrameSize {
  std::size_t samples = 0;
  std::string reason;     ///< Reads on from "frames of 2048 samples, ".
  std::size_t start = 0;  ///< Of the one frame that a looped recording offers.
  bool single = false;    ///< Whether that frame is all there is to take.
};

/// From the chunks of a WAV file of `length` samples. A marker that cannot be right is passed over.
std::optional<FrameSize> marked_frame_size(std::string_view wav, std::size_t length);

/// 2,048, unless the length or the spectrum says otherwise.
FrameSize guessed_frame_size(std::span<const float> samples);

}  // namespace carillon::formats
