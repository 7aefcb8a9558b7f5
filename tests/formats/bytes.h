// Making the bytes of files to read.
#pragma once

#include <cmath>
#include <numbers>
#include <sstream>
#include <string>
#include <vector>

#include "formats/riff.h"

namespace carillon::test {

/// From "90 3C 64".
inline std::string from_hex(const std::string& text) {
  std::istringstream words(text);
  std::string bytes;
  for (int byte = 0; words >> std::hex >> byte;) bytes += static_cast<char>(byte);
  return bytes;
}

inline std::string little(std::size_t value, int count = 4) {
  std::string bytes;
  formats::append_little_endian(bytes, value, count);
  return bytes;
}

using formats::riff_chunk;

/// Frames that go from a sine towards a sawtooth.
inline std::vector<float> sweep(std::size_t frame_size, std::size_t frames) {
  std::vector<float> samples;
  for (std::size_t at = 0; at < frame_size * frames; ++at) {
    const double phase = static_cast<double>(at % frame_size) / static_cast<double>(frame_size);
    const std::size_t frame = at / frame_size;
    const double along = static_cast<double>(frame) / static_cast<double>(frames);
    samples.push_back(
        static_cast<float>(0.9 * std::lerp(std::sin(2 * std::numbers::pi * phase), 1 - 2 * phase, along)));
  }
  return samples;
}

/// Mono PCM, with `chunks` in front of the data.
inline std::string wav_of(const std::vector<float>& samples, const std::string& chunks = "", int width = 2) {
  std::string data;
  for (const float sample : samples) data += little(std::lround(std::ldexp(sample, 8 * width - 1)), width);
  const std::string format = little(1, 2) + little(1, 2) + little(44100) + little(44100UL * width) +
                             little(width, 2) + little(8UL * width, 2);
  return riff_chunk("RIFF", "WAVE" + riff_chunk("fmt ", format) + chunks + riff_chunk("data", data));
}

}  // namespace carillon::test
