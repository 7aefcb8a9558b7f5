// The `mix` of an effect: an equal-power blend, exactly dry at 0 and wholly wet at 1.
#pragma once

#include <array>

#include "dsp/effects/samples.h"
#include "dsp/stereo.h"

namespace carillon::dsp::effects {

using StereoStep = std::array<StepSamples, 2>;

/// At a mix of 0 the effect rests. When the mix rises again the effect starts empty, and its input fades in
/// so that the first echo has no edge.
class WetDry {
 public:
  explicit WetDry(int sample_rate) : glide_frames_(frames_in(kGlideSeconds, sample_rate)) {}

  /// Whether this wakes the effect, which must then forget its sound.
  [[nodiscard]] bool set(float mix, Frame now) noexcept;
  void settle() noexcept;

  bool resting(Frame frame) const noexcept { return wet_.target() == 0 && !wet_.moving(frame); }

  /// What the effect is to be fed, for at most a step.
  void send(Stereo audio, int frames, Frame frame, StereoStep& out) const noexcept;
  void blend(const StereoStep& wet, int frames, Frame frame, Stereo audio) const noexcept;

 private:
  int glide_frames_;
  Glide send_;
  Glide dry_;
  Glide wet_;
};

}  // namespace carillon::dsp::effects
