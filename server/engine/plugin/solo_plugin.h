// A plug-in that has one instance and runs all the time: an instrument, an effect, or one that just sounds.
#pragma once

#include "engine/effects/effect.h"
#include "engine/graph/fader.h"
#include "engine/graph/live_settings.h"
#include "engine/plugin/controls.h"
#include "engine/plugin/instance.h"
#include "engine/plugin/output.h"

namespace carillon::engine {

/// It never sleeps, since a plug-in may keep time, or hold an echo for longer than we would wait.
/// Made on the control thread; every other call is the audio thread's.
class SoloPlugin {
 public:
  /// It counts as ringing until it has been silent for `patience_seconds`.
  SoloPlugin(const model::PluginPointer& plugin, int sample_rate, double patience_seconds);

  const model::Plugin& plugin() const noexcept { return controls_.plugin(); }
  /// False if the plug-in could not be had. Then nothing below does anything.
  bool present() const noexcept { return instance_ != nullptr; }

  void load(const BlockVersion& version) noexcept;
  void changed(model::ParamId id, float value, Frame now) noexcept { controls_.move(id, value, now); }
  void send(std::span<const std::uint8_t> message) noexcept;

  /// In place. Returns false if it left only zeros. While it is `played`, no sound is too quiet to pass.
  bool run(dsp::Stereo audio, const EffectTime& time, int frames, bool played) noexcept;

  /// Fades it out in 5 ms and resets it. It stays mute until open().
  void hush() noexcept;
  /// Before a hush has ended, this calls the reset off.
  void open() noexcept;
  bool hushing() const noexcept { return hushing_; }
  /// For a block that has left the scene: counts the frames for which nothing has played it, and hushes a
  /// tail that does not end.
  void linger(bool played, int frames) noexcept;

  bool ringing() const noexcept { return !gate_.shut() && watch_.quiet_frames() < patience_frames_; }
  bool mute() const noexcept { return !present() || (!wanted_ && gate_.shut()); }
  int latency_frames() const noexcept { return present() ? instance_->latency_frames() : 0; }
  int take_faults() noexcept { return std::exchange(faults_, 0); }

 private:
  bool run_piece(dsp::Stereo audio, Frame frame, int frames, float tempo, bool played) noexcept;
  void shut_gate() noexcept;

  PluginControls controls_;
  std::shared_ptr<PluginInstance> instance_;
  int sample_rate_;
  Frame patience_frames_;
  SilenceWatch watch_;
  Fader gate_;
  bool wanted_ = true;  ///< Whether the gate is to be open once the instance can run.
  bool hushing_ = false;
  Frame rests_until_ = 0;
  Frame unplayed_frames_ = 0;
  int faults_ = 0;
};

}  // namespace carillon::engine
