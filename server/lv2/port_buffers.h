// What a plug-in's ports are connected to, and how stereo sound, controls, MIDI and tempo get there.
#pragma once

#include <lv2/atom/forge.h>

#include <array>
#include <list>
#include <span>
#include <vector>

#include "dsp/stereo.h"
#include "engine/plugin/instance.h"
#include "lv2/blueprint.h"
#include "lv2/sequence.h"

namespace carillon::lv2 {

/// Every call but the first two is the audio thread's.
class PortBuffers {
 public:
  /// `blueprint` must outlive this.
  explicit PortBuffers(const Blueprint& blueprint);
  PortBuffers(const PortBuffers&) = delete;
  PortBuffers& operator=(const PortBuffers&) = delete;
  /// By port.
  std::span<void* const> addresses() const noexcept { return addresses_; }

  void set(std::size_t control, float value, int sample_rate) noexcept;
  /// When there is no room, the messages that wait give way to ones that end every note.
  void send(std::span<const std::uint8_t> message) noexcept;
  void drop_events() noexcept;
  /// `beats` have passed since the plug-in started.
  void tell_time(float tempo, double beats) noexcept;

  /// Before a run. One input takes the mean of the channels, and those after the second take silence.
  void fill(dsp::Stereo audio, int frames) noexcept;
  /// After it. One output feeds both channels, and those after the second are not heard.
  void drain(dsp::Stereo audio, int frames) noexcept;

  bool reports_latency() const noexcept { return latency_ != nullptr; }
  int latency_frames() const noexcept;
  /// Whether the plug-in said, in its last run, that its state has changed.
  bool announced_a_change() const noexcept;

 private:
  struct alignas(64) Samples : std::array<float, engine::kPluginCellFrames> {};

  void* connect(const Port& port, float& value);

  const Blueprint& blueprint_;
  std::vector<float> values_;  ///< By port.
  std::list<Samples> samples_;
  std::list<Sequence> events_in_;
  std::list<Sequence> events_out_;
  std::vector<void*> addresses_;

  std::vector<float*> audio_in_;
  std::vector<float*> audio_out_;
  std::vector<float*> tempo_;
  std::vector<Sequence*> time_;
  Sequence* midi_ = nullptr;
  const float* latency_ = nullptr;

  struct Urids {
    LV2_URID midi, state_changed, position, speed, tempo, bar, bar_beat, beats_per_bar, beat_unit;
  } urids_;
  LV2_Atom_Forge forge_{};
};

}  // namespace carillon::lv2
