// A 12 dB state-variable filter with trapezoidal integrators, which stays stable however its controls move.
#pragma once

#include <array>

#include "dsp/effects/samples.h"
#include "dsp/stereo.h"

namespace carillon::dsp::effects {

class Filter {
 public:
  struct Settings {
    float cutoff_hz = 1000;
    float resonance = 0;
    /// How much of each response is heard. Low and high together make a notch.
    float low = 1;
    float band = 0;
    float high = 0;
  };

  explicit Filter(int sample_rate) : sample_rate_(sample_rate) {}

  void set(const Settings& settings, Frame now) noexcept;
  void reset() noexcept;
  void process(Stereo audio, int frames, Frame frame) noexcept;
  bool quiet() const noexcept { return integrators_ == std::array<Integrators, 2>{}; }

 private:
  struct Integrators {
    float band = 0;
    float low = 0;
    bool operator==(const Integrators&) const = default;
  };

  void begin_step(Frame step) noexcept;
  void run(Stereo audio, int offset, int frames) noexcept;

  int sample_rate_;
  Steps steps_;
  Glide log_cutoff_;  ///< Of the cutoff in radians a frame.
  Glide damping_;     ///< 1 / Q.
  Glide low_, band_, high_;
  struct {
    Slope gain, damping, low, band, high;
  } step_;
  std::array<Integrators, 2> integrators_;
};

}  // namespace carillon::dsp::effects
