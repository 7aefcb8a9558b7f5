#include "formats/sound_writer.h"

#include <sndfile.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "formats/file.h"
#include "model/error.h"

namespace carillon::formats {
namespace {

/// A WAV file counts its bytes in 32 bits. Some are left for the header.
constexpr std::int64_t kMostWavFrames = (0xFFFF'FFFF - 4096) / (2 * sizeof(float));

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
}

void SoundWriter::fail(const char* cause) const {
  constexpr std::string_view kPreamble = "System error : ";
  std::string_view words = cause;
  if (words.starts_with(kPreamble)) words.remove_prefix(kPreamble.size());
  if (words.ends_with('.')) words.remove_suffix(1);
  throw Error(ErrorCode::io, file_.string() + ": cannot write it: " + std::string(words));
}

}  // namespace carillon::formats
