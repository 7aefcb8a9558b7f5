#include "control/audio_feed.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "rt/output_tap.h"

namespace carillon::control {
namespace {

constexpr std::size_t kStreamFrameBytes = 4;

void append_sample(std::string& bytes, float sample) {
  const auto word = static_cast<std::uint16_t>(std::lrint(std::clamp(sample, -1.0F, 1.0F) * 32767));
  bytes.push_back(static_cast<char>(word & 0xFF));
  bytes.push_back(static_cast<char>(word >> 8));
}

}  // namespace

std::string read_samples(rt::OutputTap& tap) {
  std::string bytes;
  tap.read([&](float left, float right) {
    append_sample(bytes, left);
    append_sample(bytes, right);
  });
  return bytes;
}

void AudioFeed::add(const std::string& samples, int sample_rate) {
  if (std::exchange(sample_rate_, sample_rate) != sample_rate) drop_unread();
  unread_ += samples;
  const std::size_t most = sample_rate / 2 * kStreamFrameBytes;
  if (unread_.size() > most) drop(unread_.size() - most);
}

void AudioFeed::drop(std::size_t bytes) {
  unread_.erase(0, bytes);
  position_ += bytes / kStreamFrameBytes;
}

void AudioFeed::take(v1::Audio& audio) {
  audio.set_sample_rate(sample_rate_);
  audio.set_position(position_);
  audio.set_samples(unread_);
  drop_unread();
}

}  // namespace carillon::control
