// A part that plays one instance of a plug-in: an instrument, which is sent MIDI, or one that just sounds.
#pragma once

#include "engine/graph/part.h"
#include "engine/plugin/solo_plugin.h"
#include "midi/outlet.h"

namespace carillon::engine {

/// With no instance it is silent, and holds the place of a plug-in that cannot be had.
class SoloPart final : public Part {
 public:
  SoloPart(const model::PluginPointer& plugin, const Cursor& cursor, int sample_rate);

  bool ringing() const noexcept override;
  void hush() noexcept override;
  void removed() noexcept override;
  int take_faults() noexcept override { return plugin_.take_faults(); }
  int latency_frames() const noexcept override { return plugin_.latency_frames(); }
  /// The plug-in does not tell of its voices, so these count the keys that are down.
  int sounding() const noexcept override { return outlet_.held_keys(); }
  int held() const noexcept override { return outlet_.held_keys(); }

  void note_on(const midi::DeviceState& device, midi::Message message, int transpose) noexcept override;
  void receive(const midi::DeviceState& device, midi::Message message,
               const midi::ControllerNews& news) noexcept override;
  void receive_sysex(std::span<const std::uint8_t> payload) noexcept override;
  void let_go(midi::DeviceId device, midi::ChannelSet channels) noexcept override;

 private:
  bool awake() const noexcept override { return plugin_.present(); }
  bool render(dsp::Stereo out, Frame first, int frames) noexcept override;
  int effort() const noexcept override { return kPluginEffort * std::max(1, sounding()); }
  void let_go_of_all() noexcept override;

  void changed(model::ParamId id, float value) noexcept override;
  void replaced(const BlockVersion& version) noexcept override;
  void settle(const BlockVersion& version) noexcept override { follows_programs_ = version.follows_programs; }

  bool takes_midi() const noexcept { return plugin_.present() && is_instrument_; }
  void place(int glide_frames) noexcept;
  void deliver() noexcept;

  SoloPlugin plugin_;
  const bool is_instrument_;
  const int glide_frames_;
  Placement placement_;
  // To a plug-in, as to outboard gear, a note is only a channel and a key.
  const std::shared_ptr<midi::OutputQueue> messages_ = std::make_shared<midi::OutputQueue>();
  midi::Outlet outlet_;
  bool follows_programs_ = true;
  bool removed_ = false;
};

}  // namespace carillon::engine
