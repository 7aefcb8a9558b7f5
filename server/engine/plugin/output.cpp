#include "engine/plugin/output.h"

#include <cmath>
#include <numbers>

#include "dsp/mixing.h"

namespace carillon::engine {
namespace {

/// 80 dB above full scale.
constexpr float kLargestSaneSample = 1e4F;
/// 90 dB below it.
constexpr float kInaudible = 3.2e-5F;

}  // namespace

bool is_sane(dsp::Stereo audio, int frames) noexcept {
  return dsp::peak(audio.left, frames) <= kLargestSaneSample &&
         dsp::peak(audio.right, frames) <= kLargestSaneSample;
}

void SilenceWatch::listen(dsp::Stereo audio, int frames, Frame mute_after) noexcept {
  for (int frame = 0; frame < frames; ++frame) {
    float& left = audio.left[frame];
    float& right = audio.right[frame];
    if (std::abs(left - rest_[0]) > kInaudible || std::abs(right - rest_[1]) > kInaudible) {
      rest_ = {left, right};
      quiet_frames_ = 0;
    } else if (++quiet_frames_ > mute_after && !has_offset()) {
      left = right = 0;
    }
  }
}

bool SilenceWatch::has_offset() const noexcept {
  return std::max(std::abs(rest_[0]), std::abs(rest_[1])) > 4 * kInaudible;
}

void Placement::move_to(float gain, float pan, Frame now, int frames) noexcept {
  for (const int channel : {0, 1}) {
    const float towards = std::clamp(channel == 0 ? -pan : pan, -1.0F, 1.0F);
    const float share =
        std::numbers::sqrt2_v<float> * std::sin((1 + towards) * std::numbers::pi_v<float> / 4);
    const float goal = towards == 0 ? gain : gain * share;
    if (frames == 0) {
      gains_[channel].jump_to(goal);
    } else {
      gains_[channel].move_to(goal, now, frames);
    }
  }
}

void Placement::add(dsp::Stereo to, dsp::Stereo from, Frame frame, int frames) const noexcept {
  for (const int channel : {0, 1}) {
    const dsp::effects::Glide gain = gains_[channel];
    float* out = to.channel(channel);
    const float* in = from.channel(channel);
    if (gain.moving(frame)) {
      for (int at = 0; at < frames; ++at) out[at] += in[at] * gain.at(frame + at);
    } else {
      for (int at = 0; at < frames; ++at) out[at] += in[at] * gain.target();
    }
  }
}

}  // namespace carillon::engine
