// Echoes, straight or from side to side, each duller than the last. A new time fades in and bends no pitch.
#pragma once

#include <array>

#include "dsp/effects/delay_line.h"
#include "dsp/effects/wet_dry.h"

namespace carillon::dsp::effects {

class Delay {
 public:
  static constexpr float kLongestSeconds = 8;

  struct Settings {
    float mix = 0;
    double seconds = 1;  ///< At least 2 ms. One that is too long is halved until it fits.
    float feedback = 0;
    float cutoff_hz = 20000;
    bool ping_pong = false;
  };

  explicit Delay(int sample_rate);

  void set(const Settings& settings, Frame now) noexcept;
  void reset() noexcept;
  void process(Stereo audio, int frames, Frame frame) noexcept;
  bool quiet() const noexcept;

 private:
  void forget() noexcept;
  void begin_step(Frame step) noexcept;
  void run(Stereo audio, int offset, int frames, Frame frame) noexcept;

  int sample_rate_;
  Steps steps_;
  WetDry mix_;
  Crossfade<int> length_frames_;
  Glide feedback_;
  Glide crossing_;  ///< 0 is straight and 1 is ping-pong.
  Glide brightness_;
  struct {
    Slope feedback, crossing, brightness;
  } step_;
  std::array<DelayLine, 2> lines_;
  std::array<float, 2> dulled_{};  ///< The state of the feedback's low-pass.
};

}  // namespace carillon::dsp::effects
