// The tail of the reverb: sixteen delay lines that feed each other through a Hadamard matrix. Each line
// loses, in one pass, just what its length is worth of the decay time, so that every resonance dies at one
// rate.
#pragma once

#include <array>
#include <vector>

#include "dsp/effects/delay_line.h"
#include "dsp/effects/wet_dry.h"

namespace carillon::dsp::effects {

class FeedbackNetwork {
 public:
  static constexpr float kLongestSeconds = 0.18F;

  struct Settings {
    float shortest_line_seconds = 0.01F;  ///< At least 3 ms.
    float longest_line_seconds = 0.1F;
    float decay_seconds = 1;  ///< To fall by 60 dB, at low frequencies.
    float damping = 0;        ///< The decay is twice as fast at 1.5 kHz / damping^2.
  };

  explicit FeedbackNetwork(int sample_rate);

  /// `edge` is that of the next step.
  void set(const Settings& settings, Frame edge) noexcept;
  void settle() noexcept;
  void forget() noexcept;
  bool quiet() const noexcept;

  void begin_step(Frame step) noexcept;
  /// Replaces the input with the tail, which carries about the same energy whatever the settings.
  void run(StereoStep& audio, int offset, int frames) noexcept;

 private:
  static constexpr int kLines = 16;
  using Lengths = std::array<int, kLines>;
  using Rows = std::array<StepSamples, kLines>;

  struct Line {
    DelayLine past;
    Sway sway;
    Glide feedback, input, pole;
    struct {
      MovingDelay drift;
      Slope feedback, input;
      float pole = 0;
    } step;
    float damped = 0;  ///< The state of its low-pass.
  };

  void read(int line, int length, int offset, int frames, float* out) noexcept;
  void damp(Rows& rows, int frames) noexcept;

  int sample_rate_;
  Crossfade<Lengths> lengths_;
  std::vector<Line> lines_;
};

}  // namespace carillon::dsp::effects
