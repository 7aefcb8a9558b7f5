// Three taps a side, each swaying at its own pace between 1 and 20 ms.
#pragma once

#include <array>

#include "dsp/effects/delay_line.h"
#include "dsp/effects/wet_dry.h"

namespace carillon::dsp::effects {

class Chorus {
 public:
  static constexpr float kShortestSeconds = 0.001F;
  static constexpr float kLongestSeconds = 0.02F;

  struct Settings {
    float mix = 0;
    float rate_hz = 1;  ///< At most 10.
    float depth = 0;    ///< 1 swings to the nearer of the two limits.
    float delay_seconds = 0.01F;
  };

  explicit Chorus(int sample_rate);

  void set(const Settings& settings, Frame now) noexcept;
  void reset() noexcept;
  void process(Stereo audio, int frames, Frame frame) noexcept;
  bool quiet() const noexcept { return lines_[0].empty() && lines_[1].empty(); }

 private:
  static constexpr int kTaps = 3;
  struct Tap {
    Sway sway;
    MovingDelay delay;
  };

  void forget() noexcept;
  void begin_step(Frame step) noexcept;
  void run(Stereo audio, int offset, int frames, Frame frame) noexcept;

  int sample_rate_;
  Steps steps_;
  WetDry mix_;
  Glide centre_frames_;
  Glide swing_frames_;
  std::array<DelayLine, 2> lines_;
  std::array<std::array<Tap, kTaps>, 2> taps_;
};

}  // namespace carillon::dsp::effects
