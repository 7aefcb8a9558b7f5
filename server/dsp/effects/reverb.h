// A plate or a hall: pre-delay, a low cut and four diffusers a side, then the feedback network.
#pragma once

#include <array>
#include <vector>

#include "dsp/effects/feedback_network.h"

namespace carillon::dsp::effects {

class Reverb {
 public:
  static constexpr float kLongestPreDelaySeconds = 0.25F;

  struct Settings {
    float mix = 0;
    bool plate = false;
    float size = 0.5F;  ///< 0..1.
    float decay_seconds = 1;
    float damping = 0;
    float pre_delay_seconds = 0;
    float low_cut_hz = 20;
    float width = 1;
  };

  explicit Reverb(int sample_rate);

  void set(const Settings& settings, Frame now) noexcept;
  void reset() noexcept;
  void process(Stereo audio, int frames, Frame frame) noexcept;
  bool quiet() const noexcept;

 private:
  /// An all-pass, which turns one echo into many and colours none.
  struct Diffuser {
    int length_frames;
    DelayLine line;
  };
  struct Side {
    DelayLine pre_delay;
    std::vector<Diffuser> diffusers;
    float bass = 0;  ///< The state of the low cut.
  };

  static Side make_side(int side, int sample_rate);
  void forget() noexcept;
  void begin_step(Frame step) noexcept;
  void run(Stereo audio, int offset, int frames, Frame frame) noexcept;
  void delay_input(Side& side, StepSamples& samples, int offset, int frames) noexcept;
  void cut_bass(StereoStep& audio, int offset, int frames) noexcept;

  int sample_rate_;
  Steps steps_;
  WetDry mix_;
  Crossfade<int> pre_delay_frames_;
  Glide low_cut_;
  Glide width_;
  struct {
    Slope low_cut, width;
  } step_;
  std::array<Side, 2> sides_;
  FeedbackNetwork network_;
};

}  // namespace carillon::dsp::effects
