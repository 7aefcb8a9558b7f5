#include "formats/table_file.h"

#include <sndfile.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <memory>

#include "formats/frame_size.h"
#include "formats/riff.h"
#include "model/error.h"

namespace carillon::formats {
namespace {

constexpr std::size_t kMaxSamples = kMaxTableFrames * kMaxFrameSize;
/// Floats beyond this were meant on another scale, such as that of 16-bit integers.
constexpr float kLoudestSample = 4;
/// Of samples times the frame size's largest prime factor: what the FFT costs. Some seconds' worth.
constexpr std::size_t kMaxTransformSteps = 1'000'000'000;

constexpr std::string_view kWtId = "vawt";
constexpr std::size_t kWtHeaderBytes = 12;
constexpr std::size_t kWtIntegers = 4;
constexpr std::size_t kWtFullRange = 8;

/// What the header promises, or as much of it as is there.
std::vector<float> wt_samples(std::string_view bytes) {
  const std::size_t flags = little_endian(bytes, 10, 2);
  const std::size_t width = (flags & kWtIntegers) != 0 ? 2 : 4;
  const float full_scale = (flags & kWtFullRange) != 0 ? 32768 : 16384;
  const std::size_t promised = little_endian(bytes, 4) * little_endian(bytes, 8, 2);
  std::vector<float> samples;
  for (std::size_t at = kWtHeaderBytes; at + width <= bytes.size() && samples.size() < promised;
       at += width) {
    const auto bits = static_cast<std::uint32_t>(little_endian(bytes, at, width));
    samples.push_back(width == 4 ? std::bit_cast<float>(bits)
                                 : static_cast<float>(static_cast<std::int16_t>(bits)) / full_scale);
  }
  return samples;
}

/// Bytes in memory, as libsndfile wants to see them.
struct MemoryFile {
  std::string_view bytes;
  sf_count_t at = 0;

  static MemoryFile& of(void* self) { return *static_cast<MemoryFile*>(self); }
  static sf_count_t length(void* self) { return std::ssize(of(self).bytes); }
  static sf_count_t tell(void* self) { return of(self).at; }
  static sf_count_t seek(sf_count_t offset, int whence, void* self) {
    const sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? tell(self) : length(self);
    return of(self).at = base + std::clamp(offset, -base, length(self) - base);
  }
  static sf_count_t read(void* into, sf_count_t count, void* self) {
    count = static_cast<sf_count_t>(of(self).bytes.copy(static_cast<char*>(into), count, tell(self)));
    of(self).at += count;
    return count;
  }
};

std::vector<float> sound_samples(std::string_view bytes) {
  // libsndfile would try some twenty more formats, a few of them on any bytes at all.
  const auto ids = {"RIFF", "RIFX", "RF64", "FORM", "fLaC", "ID3"};
  if (std::ranges::none_of(ids, [&](const char* id) { return bytes.starts_with(id); })) {
    throw invalid("this is not a WAV, AIFF, FLAC or .wt file");
  }
  // It also gives up on a WAV file over a fault in a chunk that has nothing to do with the samples.
  std::string bare;
  if (auto chunks = wav_chunks(bytes); chunks.contains("fmt ") && chunks.contains("data")) {
    bare =
        riff_chunk("RIFF", "WAVE" + riff_chunk("fmt ", chunks["fmt "]) + riff_chunk("data", chunks["data"]));
  }
  MemoryFile memory{bare.empty() ? bytes : bare};
  SF_VIRTUAL_IO access{MemoryFile::length, MemoryFile::seek, MemoryFile::read, nullptr, MemoryFile::tell};
  SF_INFO info{};
  const std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file(sf_open_virtual(&access, SFM_READ, &info, &memory),
                                                         sf_close);
  if (!file) throw invalid(std::string("the sound file cannot be read: ") + sf_strerror(nullptr));

  constexpr sf_count_t kPiece = 1024;
  std::vector<float> piece(kPiece * info.channels);
  std::vector<float> samples;
  for (sf_count_t count = 0; (count = sf_readf_float(file.get(), piece.data(), kPiece)) > 0;) {
    for (sf_count_t frame = 0; frame < count; ++frame) samples.push_back(piece[frame * info.channels]);
    if (samples.size() > kMaxSamples)
      throw invalid("a table has at most " + std::to_string(kMaxSamples) + " samples");
  }
  return samples;
}

void check_levels(std::vector<float>& samples) {
  float peak = 0;
  for (const float sample : samples) {
    if (!std::isfinite(sample)) throw invalid("the file holds samples that are not finite numbers");
    peak = std::max(peak, std::abs(sample));
  }
  if (peak <= kLoudestSample) return;
  for (float& sample : samples) sample /= peak;
}

std::size_t largest_prime_factor(std::size_t number) {
  for (std::size_t factor = 2; factor * factor <= number; ++factor) {
    while (number % factor == 0 && number > factor) number /= factor;
  }
  return number;
}

void check_frames(const TableFile& table) {
  const std::string size = std::to_string(table.frame_size);
  const auto refuse = [&](const std::string& cause) {
    throw Error(ErrorCode::limit, cause + " (frames of " + size + ", " + table.reason + ")");
  };
  if (table.frame_size < 2 || table.frame_size > kMaxFrameSize) {
    refuse("a frame has 2 to " + std::to_string(kMaxFrameSize) + " samples");
  }
  if (table.frames() == 0) refuse(std::to_string(table.samples.size()) + " samples do not fill one frame");
  if (table.frames() > kMaxTableFrames) {
    refuse("a table has at most " + std::to_string(kMaxTableFrames) + " frames, not " +
           std::to_string(table.frames()) + "; give a larger frame size or shorten the file");
  }
  if (table.samples.size() * largest_prime_factor(table.frame_size) > kMaxTransformSteps) {
    refuse("so many frames of so odd a size would take too long to prepare; shorten the file");
  }
}

TableFile read_table(std::string_view bytes, std::size_t given_size) {
  if (bytes.empty()) throw invalid("the file is empty");
  const bool wt = bytes.starts_with(kWtId);
  std::vector<float> samples = wt ? wt_samples(bytes) : sound_samples(bytes);
  if (samples.empty()) throw invalid("the file holds no samples");
  check_levels(samples);

  FrameSize size{given_size, "as asked"};
  if (given_size == 0 && wt) {
    size = {little_endian(bytes, 4), "from its header"};
  } else if (given_size == 0) {
    const auto marked = marked_frame_size(bytes, samples.size());
    size = marked ? *marked : guessed_frame_size(samples);
  }
  if (size.single) {
    const auto frame = std::span(samples).subspan(size.start, size.samples);
    samples = std::vector(frame.begin(), frame.end());
  }
  TableFile table{std::move(samples), size.samples, size.reason};
  check_frames(table);
  return table;
}

}  // namespace

TableFile read_table_file(std::string_view bytes, const std::string& origin, std::size_t frame_size) {
  try {
    return read_table(bytes, frame_size);
  } catch (const Error& error) {
    throw error.within(origin);
  }
}

std::string write_table_file(const TableFile& table) {
  constexpr std::size_t kFloatTag = 3;
  constexpr std::size_t kRate = 44100;
  std::string format;
  append_little_endian(format, kFloatTag, 2);
  append_little_endian(format, 1, 2);  // Channels.
  append_little_endian(format, kRate, 4);
  append_little_endian(format, kRate * sizeof(float), 4);
  append_little_endian(format, sizeof(float), 2);
  append_little_endian(format, sizeof(float) * 8, 2);
  // Any format but integer PCM must give the size of its extension, and the number of samples.
  append_little_endian(format, 0, 2);
  std::string count;
  append_little_endian(count, table.samples.size());

  std::string data;
  for (const float sample : table.samples)
    append_little_endian(data, std::bit_cast<std::uint32_t>(sample), 4);

  std::string size = std::to_string(table.frame_size);
  if (size.size() < 4) size.insert(0, 4 - size.size(), '0');
  const std::string marker = "<!>" + size + " 10000000 wavetable (Carillon)";  // The 1: frames crossfade.
  return riff_chunk("RIFF", "WAVE" + riff_chunk("fmt ", format) + riff_chunk("fact", count) +
                                riff_chunk("clm ", marker) + riff_chunk("data", data));
}

}  // namespace carillon::formats
