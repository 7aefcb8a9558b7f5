#include "engine/graph/part.h"

namespace carillon::engine {

namespace patch = model::patch;

Part::Part(const Cursor& cursor, int sample_rate, dsp::SimdTarget simd, std::uint32_t seed)
    : Node(patch::kParameterCount), cursor_(cursor), bank_(sample_rate, simd, seed) {}

// Rendering.

void Part::catch_up() noexcept {
  const int due = static_cast<int>(cursor_.now - cursor_.slice);
  bank_.set_tempo(cursor_.tempo);
  if (bank_.sounding() && due > written_) {
    const int first = static_cast<int>(bank_.frame() - cursor_.slice);
    write_silence(written_, due - written_);
    bank_.render(audio() + first, due - first);
    written_ = due;
    hand_back_voices();
  }
  bank_.set_frame(cursor_.now);
}

void Part::hand_back_voices() noexcept {
  while (!bank_.finished().empty()) allocator_.finished(bank_.finished().pop_back());
}

bool Part::process(bool /*fed*/, int frames, const EffectTime& /*time*/) noexcept {
  catch_up();
  voices_.store(allocator_.sounding(), std::memory_order_relaxed);
  const int written = std::exchange(written_, 0);
  if (written > 0 && written < frames) write_silence(written, frames - written);
  return written > 0;
}

void Part::hush() noexcept {
  catch_up();
  allocator_.silence();
}

void Part::clear() noexcept {
  allocator_.silence();
  bank_.clear();
  hand_back_voices();
}

void Part::removed() noexcept {
  catch_up();
  if (release_when_removed_.load()) allocator_.let_go_of_all();
}

// The patch.

void Part::changed(model::ParamId id, float value) noexcept {
  catch_up();
  bank_.set(id, value);
  configure_allocator();
}

void Part::replaced(const BlockVersion& version) noexcept { load(version.assets); }

void Part::load(const PatchAssets& assets) noexcept {
  catch_up();
  if (assets.tuning != bank_.assets().tuning) retuning_.forget_keys();
  bank_.load(values(), assets);
  hand_back_voices();
  configure_allocator();
}

void Part::settle(const BlockVersion& version) noexcept {
  catch_up();
  follows_programs_ = version.follows_programs;
  while (packs_.size() < version.packs.size()) {
    packs_.push_back(version.packs[packs_.size()]);
    bank_.add_pack(packs_.back().get());
  }

  // As with values, only what was edited: a program change may have brought the rest.
  PatchAssets assets = bank_.assets();
  const auto edited = [&](model::ParamId id) { return version.edited[id] > adopted(); };
  for (std::size_t index = 0; index < patch::kOscillators; ++index) {
    if (edited(patch::oscillator(index, "table"))) assets.tables[index] = version.assets.tables[index];
  }
  for (std::size_t index = 0; index < patch::kMsegs; ++index) {
    if (edited(patch::mseg(index, "points"))) assets.msegs[index] = version.assets.msegs[index];
  }
  if (edited(patch::tuning("scale"))) assets.tuning = version.assets.tuning;
  if (assets.tuning != bank_.assets().tuning) retuning_.forget_keys();
  bank_.set_assets(assets);
}

void Part::change_program(int bank, int program) noexcept {
  const PreparedProgram* chosen =
      follows_programs_ ? find_program(*cursor_.programs, bank, program) : nullptr;
  if (chosen == nullptr) return;
  PatchAssets assets = chosen->assets;
  if (assets.tuning == nullptr) assets.tuning = bank_.assets().tuning;
  take_program(chosen->values, bank, program);
  load(assets);
}

void Part::configure_allocator() noexcept {
  allocator_.set_polyphony({as<int>(value(patch::polyphony("max_voices"))),
                            as<patch::StealingMode>(value(patch::polyphony("stealing_mode"))),
                            as<patch::VoiceMode>(value(patch::polyphony("mode"))),
                            as<patch::NotePriority>(value(patch::polyphony("note_priority")))});
}

// MIDI.

std::optional<float> Part::pitch_of(int channel, int key) const noexcept {
  const auto& tuning = bank_.assets().tuning;
  return retuning_.pitch(channel, key, tuning != nullptr ? tuning->pitch[key] : static_cast<float>(key));
}

void Part::note_on(const midi::DeviceState& device, midi::Message message, int transpose) noexcept {
  const int channel = message.channel();
  const int key = message.data1 + transpose;
  const std::optional<float> pitch = pitch_of(channel, key);
  if (!pitch) return;
  catch_up();
  allocator_.note_on(
      device, {device.id(), channel, message.data1, key, device.master_of(channel, assumed_zone()), *pitch,
               static_cast<float>(message.data2) / 127});
}

void Part::receive(const midi::DeviceState& device, midi::Message message,
                   const midi::ControllerNews& news) noexcept {
  const int channel = message.channel();
  if (message.status() != midi::Status::program) {
    catch_up();
    allocator_.receive(device, message, news);
  } else if (device.master_of(channel, assumed_zone()) == channel) {
    change_program(device.channel(channel).bank(), message.data1);
  }
}

void Part::receive_sysex(std::span<const std::uint8_t> payload) noexcept {
  if (!retuning_.apply(payload)) return;
  catch_up();
  allocator_.retune([&](const Note& note) { return pitch_of(note.channel, note.sounding_key); });
}

void Part::let_go(midi::DeviceId device, midi::ChannelSet channels) noexcept {
  catch_up();
  allocator_.let_go(device, channels);
}

midi::Zone Part::assumed_zone() const noexcept {
  constexpr std::array kZones{midi::Zone::none, midi::Zone::lower, midi::Zone::upper};
  return kZones[as<std::size_t>(value(patch::mpe("zone")))];
}

}  // namespace carillon::engine
