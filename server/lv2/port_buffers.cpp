#include "lv2/port_buffers.h"

#include <lv2/midi/midi.h>
#include <lv2/state/state.h>
#include <lv2/time/time.h>

#include <algorithm>
#include <cmath>

#include "lv2/urids.h"
#include "midi/message.h"

namespace carillon::lv2 {

PortBuffers::PortBuffers(const Blueprint& blueprint)
    : blueprint_(blueprint),
      values_(blueprint.ports.size()),
      urids_{urid_of(LV2_MIDI__MidiEvent), urid_of(LV2_STATE__StateChanged),  urid_of(LV2_TIME__Position),
             urid_of(LV2_TIME__speed),     urid_of(LV2_TIME__beatsPerMinute), urid_of(LV2_TIME__bar),
             urid_of(LV2_TIME__barBeat),   urid_of(LV2_TIME__beatsPerBar),    urid_of(LV2_TIME__beatUnit)} {
  lv2_atom_forge_init(&forge_, urid_map());
  for (const Port& port : blueprint.ports) addresses_.push_back(connect(port, values_[addresses_.size()]));
}

void* PortBuffers::connect(const Port& port, float& value) {
  using enum Port::Job;
  value = port.initial;
  const auto new_samples = [&] {
    samples_.emplace_back().fill(port.initial);
    return samples_.back().data();
  };
  switch (port.job) {
    case control:
    case constant:
    case meter: return &value;
    case tempo: return tempo_.emplace_back(&value);
    case latency: latency_ = &value; return &value;
    case audio_in: return audio_in_.emplace_back(new_samples());
    case audio_out: return audio_out_.emplace_back(new_samples());
    case idle_in:
    case idle_out: return new_samples();
    case events_in:
      events_in_.emplace_back(port.bytes);
      if (port.takes_midi) midi_ = &events_in_.back();
      if (port.takes_time) time_.push_back(&events_in_.back());
      return events_in_.back().data();
    case events_out: return events_out_.emplace_back(port.bytes).data();
    case none: break;
  }
  return nullptr;
}

void PortBuffers::set(std::size_t control, float value, int sample_rate) noexcept {
  const std::size_t index = blueprint_.port_of_control[control];
  const Port& port = blueprint_.ports[index];
  const float highest = port.highest_in_rates ? port.highest * static_cast<float>(sample_rate) : port.highest;
  values_[index] = std::max(port.lowest, std::min(value, highest));
}

void PortBuffers::send(std::span<const std::uint8_t> message) noexcept {
  if (midi_ == nullptr || midi_->add(urids_.midi, std::as_bytes(message))) return;
  midi_->clear();
  for (int channel = 0; channel < midi::kChannels; ++channel) {
    for (const int number : {midi::cc::kSustain, midi::cc::kSostenuto, midi::cc::kAllNotesOff}) {
      const midi::Message end = midi::make_message(midi::Status::controller, channel, number);
      midi_->add(urids_.midi, std::as_bytes(std::span(&end, 1)));
    }
  }
  midi_->add(urids_.midi, std::as_bytes(message));
}

void PortBuffers::drop_events() noexcept {
  for (Sequence& events : events_in_) events.clear();
}

void PortBuffers::tell_time(float tempo, double beats) noexcept {
  constexpr int kBeatsABar = 4;
  for (float* port : tempo_) *port = tempo;
  if (time_.empty()) return;
  std::array<std::uint64_t, 32> words{};
  lv2_atom_forge_set_buffer(&forge_, reinterpret_cast<std::uint8_t*>(words.data()), sizeof(words));
  const auto add_float = [&](LV2_URID key, double value) {
    lv2_atom_forge_key(&forge_, key);
    lv2_atom_forge_float(&forge_, static_cast<float>(value));
  };
  LV2_Atom_Forge_Frame object{};
  lv2_atom_forge_object(&forge_, &object, 0, urids_.position);
  add_float(urids_.speed, 1);
  add_float(urids_.tempo, tempo);
  add_float(urids_.bar_beat, std::fmod(beats, kBeatsABar));
  add_float(urids_.beats_per_bar, kBeatsABar);
  lv2_atom_forge_key(&forge_, urids_.bar);
  lv2_atom_forge_long(&forge_, static_cast<std::int64_t>(beats / kBeatsABar));
  lv2_atom_forge_key(&forge_, urids_.beat_unit);
  lv2_atom_forge_int(&forge_, kBeatsABar);
  lv2_atom_forge_pop(&forge_, &object);
  const auto body = std::as_bytes(std::span(words)).first(forge_.offset).subspan(sizeof(LV2_Atom));
  for (Sequence* events : time_) events->add(forge_.Object, body);
}

void PortBuffers::fill(dsp::Stereo audio, int frames) noexcept {
  for (Sequence& events : events_out_) events.offer();
  if (audio_in_.size() == 1) {
    for (int at = 0; at < frames; ++at) audio_in_[0][at] = (audio.left[at] + audio.right[at]) / 2;
  } else if (!audio_in_.empty()) {
    for (const int channel : {0, 1}) std::copy_n(audio.channel(channel), frames, audio_in_[channel]);
  }
}

void PortBuffers::drain(dsp::Stereo audio, int frames) noexcept {
  drop_events();
  std::copy_n(audio_out_[0], frames, audio.left);
  std::copy_n(audio_out_[audio_out_.size() > 1 ? 1 : 0], frames, audio.right);
}

int PortBuffers::latency_frames() const noexcept {
  constexpr float kLongestLatency = 1 << 20;
  return latency_ != nullptr && *latency_ > 0
             ? static_cast<int>(std::lround(std::min(*latency_, kLongestLatency)))
             : 0;
}

bool PortBuffers::announced_a_change() const noexcept {
  return std::ranges::any_of(
      events_out_, [&](const Sequence& events) { return events.holds_object(urids_.state_changed); });
}

}  // namespace carillon::lv2
