#include "engine/plugin/solo_part.h"

#include "dsp/effects/samples.h"
#include "midi/device_queue.h"
#include "model/patch_rows.h"

namespace carillon::engine {

SoloPart::SoloPart(const model::PluginPointer& plugin, const Cursor& cursor, int sample_rate)
    : Part(plugin->table().size(), cursor),
      plugin_(plugin, sample_rate, kVoiceSilentSeconds),
      is_instrument_(plugin->role() == model::PluginRole::instrument),
      glide_frames_(dsp::effects::frames_in(dsp::effects::kGlideSeconds, sample_rate)),
      outlet_(messages_, cursor.now, sample_rate, 0) {}

bool SoloPart::ringing() const noexcept {
  return plugin_.ringing() || outlet_.sounding() || (!is_instrument_ && !plugin_.mute());
}

void SoloPart::hush() noexcept {
  catch_up();
  outlet_.let_go_of_all();
  outlet_.hush();
  deliver();
  plugin_.hush();
}

void SoloPart::removed() noexcept {
  Part::removed();
  removed_ = true;
  if (!is_instrument_) plugin_.hush();
}

bool SoloPart::render(dsp::Stereo out, Frame first, int frames) noexcept {
  if (removed_) plugin_.linger(outlet_.sounding(), frames);
  std::array<std::array<float, kSliceFrames>, 2> samples;
  for (auto& channel : samples) std::fill_n(channel.begin(), frames, 0.0F);
  const dsp::Stereo own{samples[0].data(), samples[1].data()};
  if (!plugin_.run(own, {first, cursor().tempo}, frames, outlet_.sounding())) return false;
  placement_.add(out, own, first, frames);
  return true;
}

// The patch.

void SoloPart::changed(model::ParamId id, float value) noexcept {
  catch_up();
  plugin_.changed(id, value, cursor().now);
  place(glide_frames_);
  // With no notes to wake it after a panic, an edit does.
  if (!is_instrument_ && !removed_) plugin_.open();
}

void SoloPart::replaced(const BlockVersion& version) noexcept {
  catch_up();
  plugin_.load(version);
  place(0);
}

void SoloPart::place(int glide_frames) noexcept {
  placement_.move_to(gain_of_level(value(model::patch::top("level"))), value(model::patch::top("pan")),
                     cursor().now, glide_frames);
}

// MIDI.

void SoloPart::note_on(const midi::DeviceState& device, midi::Message message, int transpose) noexcept {
  if (!takes_midi()) return;
  catch_up();
  outlet_.note_on(device, message, transpose, midi::Outlet::kSameChannel);
  deliver();
  plugin_.open();
}

void SoloPart::receive(const midi::DeviceState& device, midi::Message message,
                       const midi::ControllerNews& /*news*/) noexcept {
  if (!takes_midi() || (message.status() == midi::Status::program && !follows_programs_)) return;
  catch_up();
  // A note-off goes only where its note went.
  outlet_.receive(device, message, message.status() == midi::Status::note_off ? 0 : 1U << message.channel());
  deliver();
}

void SoloPart::receive_sysex(std::span<const std::uint8_t> payload) noexcept {
  if (!takes_midi()) return;
  catch_up();
  std::array<std::uint8_t, midi::kMaxSysexBytes + 2> whole;
  whole.front() = static_cast<std::uint8_t>(midi::Status::sysex);
  *std::ranges::copy(payload, whole.begin() + 1).out = static_cast<std::uint8_t>(midi::Status::sysex_end);
  plugin_.send(std::span(whole).first(payload.size() + 2));
}

void SoloPart::let_go(midi::DeviceId device, midi::ChannelSet channels) noexcept {
  catch_up();
  outlet_.let_go(device, channels);
  deliver();
}

void SoloPart::let_go_of_all() noexcept {
  outlet_.let_go_of_all();
  deliver();
}

void SoloPart::deliver() noexcept {
  for (; const auto item = messages_->front(); messages_->pop()) {
    const auto [status, data1, data2] = item->message;
    const std::array bytes{status, data1, data2};
    plugin_.send(std::span(bytes).first(1 + midi::data_bytes(status)));
  }
}

}  // namespace carillon::engine
