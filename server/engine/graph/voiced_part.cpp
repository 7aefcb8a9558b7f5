#include "engine/graph/voiced_part.h"

namespace carillon::engine {

namespace patch = model::patch;

void VoicedPart::hush() noexcept {
  catch_up();
  allocator_.silence();
}

void VoicedPart::hand_back(FinishedVoices& finished) noexcept {
  while (!finished.empty()) allocator_.finished(finished.pop_back());
}

void VoicedPart::set_tuning(const std::shared_ptr<const model::Tuning>& tuning) noexcept {
  if (tuning == tuning_) return;
  tuning_ = tuning;
  retuning_.forget_keys();
}

void VoicedPart::configure_allocator() noexcept {
  allocator_.set_polyphony({as<int>(value(patch::polyphony("max_voices"))),
                            as<patch::StealingMode>(value(patch::polyphony("stealing_mode"))),
                            as<patch::VoiceMode>(value(patch::polyphony("mode"))),
                            as<patch::NotePriority>(value(patch::polyphony("note_priority")))});
}

std::optional<float> VoicedPart::pitch_of(int channel, int key) const noexcept {
  return retuning_.pitch(channel, key, tuning_ != nullptr ? tuning_->pitch[key] : static_cast<float>(key));
}

void VoicedPart::note_on(const midi::DeviceState& device, midi::Message message, int transpose) noexcept {
  const int channel = message.channel();
  const int key = message.data1 + transpose;
  const std::optional<float> pitch = pitch_of(channel, key);
  if (!pitch) return;
  catch_up();
  allocator_.note_on(
      device, {device.id(), channel, message.data1, key, device.master_of(channel, assumed_zone()), *pitch,
               static_cast<float>(message.data2) / 127});
}

void VoicedPart::receive(const midi::DeviceState& device, midi::Message message,
                         const midi::ControllerNews& news) noexcept {
  const int channel = message.channel();
  if (message.status() != midi::Status::program) {
    catch_up();
    allocator_.receive(device, message, news);
  } else if (device.master_of(channel, assumed_zone()) == channel) {
    change_program(device.channel(channel).bank(), message.data1);
  }
}

void VoicedPart::receive_sysex(std::span<const std::uint8_t> payload) noexcept {
  if (!retuning_.apply(payload)) return;
  catch_up();
  allocator_.retune([&](const Note& note) { return pitch_of(note.channel, note.sounding_key); });
}

void VoicedPart::let_go(midi::DeviceId device, midi::ChannelSet channels) noexcept {
  catch_up();
  allocator_.let_go(device, channels);
}

}  // namespace carillon::engine
