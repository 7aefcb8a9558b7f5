// What is done with the sound that a plug-in gives: it is checked, listened to, and placed in the mix.
#pragma once

#include <array>

#include "dsp/effects/glide.h"
#include "dsp/stereo.h"

namespace carillon::engine {

/// For how long a voice or an instrument must be silent to have ended. It bridges the gap before a short
/// echo.
inline constexpr double kVoiceSilentSeconds = 0.5;

/// False if a sample is not finite, or so large that only a filter that has blown up could have made it.
bool is_sane(dsp::Stereo audio, int frames) noexcept;

/// Tells when a plug-in has fallen silent, which it does not say. An offset that stands still is silence.
class SilenceWatch {
 public:
  /// What is left after `mute_after` frames of silence becomes exact zeros, so that effects can sleep.
  void listen(dsp::Stereo audio, int frames, Frame mute_after) noexcept;
  void wake() noexcept { quiet_frames_ = 0; }

  Frame quiet_frames() const noexcept { return quiet_frames_; }
  bool has_offset() const noexcept;

 private:
  std::array<float, 2> rest_{};
  Frame quiet_frames_ = Frame{1} << 40;
};

/// A level and a place between left and right that glide. In the centre a gain of 1 changes nothing.
class Placement {
 public:
  /// With no frames, at once. `pan` is -1..1, at constant power.
  void move_to(float gain, float pan, Frame now, int frames) noexcept;
  /// Adds `from`, whose first frame is `frame`, to `to`.
  void add(dsp::Stereo to, dsp::Stereo from, Frame frame, int frames) const noexcept;

 private:
  std::array<dsp::effects::Glide, 2> gains_;
};

}  // namespace carillon::engine
