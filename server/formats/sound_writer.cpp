#include "formats/sound_writer.h"

#include <sndfile.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string_view>

#include "formats/file.h"
#include "formats/riff.h"
#include "model/error.h"

namespace carillon::formats {
namespace {

/// A WAV file counts its bytes in 32 bits. Some are left for the header.
constexpr std::int64_t kMostWavFrames = (0xFFFF'FFFF - 4096) / (2 * sizeof(float));

/// libsndfile leaves the size of the extension out of a float format, of which sox warns. The two bytes are
/// taken from the padding that it writes, so the samples stay where they are.
void complete_format_chunk(const std::filesystem::path& wav) {
  constexpr std::size_t kFirstChunk = 12;
  constexpr std::size_t kShortFormatBytes = 16;
  std::string head(256, '\0');
  std::fstream file(wav, std::ios::in | std::ios::out | std::ios::binary);
  file.read(head.data(), std::ssize(head));
  auto chunks = wav_chunks(head);
  const std::string format(chunks["fmt "]);
  const std::string_view padding = chunks["PAD "];
  const std::string fact = riff_chunk("fact", chunks["fact"]);
  const std::string written = riff_chunk("fmt ", format) + fact + riff_chunk("PAD ", padding);
  if (format.size() != kShortFormatBytes || padding.size() < 2 || head.find(written) != kFirstChunk) return;
  file.clear();
  file.seekp(kFirstChunk) << riff_chunk("fmt ", format + std::string(2, '\0')) + fact +
                                 riff_chunk("PAD ", padding.substr(2));
}

}  // namespace

SoundWriter::SoundWriter(std::filesystem::path file, int sample_rate, std::int64_t most_frames)
    : file_(std::move(file)), flac_(has_extension(file_, ".flac")), sound_(nullptr, sf_close) {
  if (!flac_ && most_frames > kMostWavFrames) {
    throw Error(ErrorCode::limit,
                file_.string() + ": a WAV file holds at most " +
                    std::to_string(kMostWavFrames / sample_rate / 60) + " minutes at this rate, not " +
                    std::to_string(most_frames / sample_rate / 60) + "; write a .flac file");
  }
  SF_INFO info{.samplerate = sample_rate,
               .channels = 2,
               .format = flac_ ? SF_FORMAT_FLAC | SF_FORMAT_PCM_24 : SF_FORMAT_WAV | SF_FORMAT_FLOAT};
  sound_.reset(sf_open(file_.c_str(), SFM_WRITE, &info));
  if (!sound_) fail(sf_strerror(nullptr));
  // The peak chunk would cost a scan of every sample, and it holds the time of day.
  sf_command(sound_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  sf_command(sound_.get(), flac_ ? SFC_SET_CLIPPING : SFC_SET_UPDATE_HEADER_AUTO, nullptr, SF_TRUE);
  // A FLAC stream starts with its first sample unless told, and there may be none.
  sf_command(sound_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
}

void SoundWriter::write(std::span<const float> left, std::span<const float> right) {
  if (left.empty()) return;
  interleaved_.resize(2 * left.size());
  for (std::size_t frame = 0; frame < left.size(); ++frame) {
    interleaved_[2 * frame] = left[frame];
    interleaved_[2 * frame + 1] = right[frame];
  }
  if (flac_)
    clipped_ += std::ranges::count_if(interleaved_, [](float sample) { return std::abs(sample) > 1; });
  const sf_count_t frames = std::ssize(left);
  if (sf_writef_float(sound_.get(), interleaved_.data(), frames) != frames || sf_error(sound_.get()) != 0) {
    fail(sf_strerror(sound_.get()));
  }
}

void SoundWriter::close() {
  if (const int error = sf_close(sound_.release()); error != 0) fail(sf_error_number(error));
  if (std::error_code ignored; !flac_ && std::filesystem::is_regular_file(file_, ignored))
    complete_format_chunk(file_);
}

void SoundWriter::fail(const char* cause) const {
  constexpr std::string_view kPreamble = "System error : ";
  std::string_view words = cause;
  if (words.starts_with(kPreamble)) words.remove_prefix(kPreamble.size());
  if (words.ends_with('.')) words.remove_suffix(1);
  throw Error(ErrorCode::io, file_.string() + ": cannot write it: " + std::string(words));
}

}  // namespace carillon::formats
