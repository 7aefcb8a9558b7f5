#include "dsp/effects/wet_dry.h"

namespace carillon::dsp::effects {

bool WetDry::set(float mix, Frame now) noexcept {
  const bool wakes = resting(now) && mix > 0;
  if (wakes) {
    send_.jump_to(0);
    send_.move_to(1, now, glide_frames_);
  }
  dry_.move_to(std::sin(kPi / 2 * (1 - mix)), now, glide_frames_);
  wet_.move_to(std::sin(kPi / 2 * mix), now, glide_frames_);
  return wakes;
}

void WetDry::settle() noexcept {
  for (Glide* glide : {&send_, &dry_, &wet_}) glide->settle();
}

void WetDry::send(Stereo audio, int frames, Frame frame, StereoStep& out) const noexcept {
  for (int side = 0; side < 2; ++side) {
    copy_step(audio.channel(side), frames, out[side].data());
    if (!send_.moving(frame)) continue;
    for (int i = 0; i < frames; ++i) out[side][i] *= send_.at(frame + i);
  }
}

void WetDry::blend(const StereoStep& wet, int frames, Frame frame, Stereo audio) const noexcept {
  for (int side = 0; side < 2; ++side) {
    float* samples = audio.channel(side);
    if (dry_.moving(frame) || wet_.moving(frame)) {
      for (int i = 0; i < frames; ++i) {
        samples[i] = dry_.at(frame + i) * samples[i] + wet_.at(frame + i) * wet[side][i];
      }
    } else {
      const float dry_gain = dry_.target();
      const float wet_gain = wet_.target();
      for (int i = 0; i < frames; ++i) samples[i] = dry_gain * samples[i] + wet_gain * wet[side][i];
    }
  }
}

}  // namespace carillon::dsp::effects
