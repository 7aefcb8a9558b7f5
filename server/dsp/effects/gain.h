// A fader. Every effect has this shape: settings, set(), reset(), process() and quiet().
#pragma once

#include "dsp/effects/samples.h"
#include "dsp/stereo.h"

namespace carillon::dsp::effects {

class Gain {
 public:
  struct Settings {
    float gain = 1;
  };

  explicit Gain(int sample_rate) : glide_frames_(frames_in(kGlideSeconds, sample_rate)) {}

  /// Starts towards new settings. `now` is the frame that process() comes to next.
  void set(const Settings& settings, Frame now) noexcept { gain_.move_to(settings.gain, now, glide_frames_); }
  /// Forgets all sound and arrives at the settings at once.
  void reset() noexcept { gain_.settle(); }
  /// In place. `frame` is the number of the first.
  void process(Stereo audio, int frames, Frame frame) const noexcept;
  /// Whether silence in gives silence out from now on.
  static bool quiet() noexcept { return true; }

 private:
  int glide_frames_;
  Glide gain_;
};

}  // namespace carillon::dsp::effects
