// What the engine asks of a plug-in host. The engine itself loads no code.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "dsp/stereo.h"

namespace carillon::engine {

/// The longest run.
inline constexpr int kPluginCellFrames = 128;

/// Each call is the audio thread's unless it says otherwise.
class PluginInstance {
 public:
  virtual ~PluginInstance() = default;

  /// `control` is an index into PluginInfo::controls.
  virtual void set(std::size_t control, float value) noexcept = 0;
  /// One MIDI message, for the first frame of the next run().
  virtual void send(std::span<const std::uint8_t> message) noexcept = 0;
  /// In place. With no frames, it only learns its latency. It must be ready().
  virtual void run(dsp::Stereo audio, int frames, float tempo) noexcept = 0;
  virtual int latency_frames() const noexcept = 0;

  /// False while another thread does one of the two things below. set() and send() work meanwhile.
  virtual bool ready() const noexcept = 0;
  /// Has it forget its notes and tails.
  virtual void reset() noexcept = 0;
  /// Has it made anew, with its state, for when it cannot be trusted to reset itself.
  virtual void renew() noexcept = 0;

  /// [control thread, while nothing plays it] Renews it, unless it is as good as new at that rate.
  virtual void restart(int sample_rate) = 0;
  /// [control thread] Its state, if that has changed since the last call.
  virtual std::optional<std::string> take_state() = 0;
  /// [control thread] What has gone wrong with it, to follow the plug-in's name. Empty if nothing has.
  virtual std::string problem() const = 0;
};

/// Where the instances of one plug-in come from.
class PluginSource {
 public:
  virtual ~PluginSource() = default;

  /// [any thread but the audio thread] It may be slow. Throws an Error whose text follows the plug-in's name.
  virtual std::shared_ptr<PluginInstance> make(const std::string& state, int sample_rate) const = 0;
};

}  // namespace carillon::engine
