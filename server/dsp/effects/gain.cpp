#include "dsp/effects/gain.h"

namespace carillon::dsp::effects {

void Gain::process(Stereo audio, int frames, Frame frame) const noexcept {
  for (float* samples : {audio.left, audio.right}) {
    if (gain_.moving(frame)) {
      for (int i = 0; i < frames; ++i) samples[i] *= gain_.at(frame + i);
    } else if (const float gain = gain_.target(); gain != 1) {
      for (int i = 0; i < frames; ++i) samples[i] *= gain;
    }
  }
}

}  // namespace carillon::dsp::effects
