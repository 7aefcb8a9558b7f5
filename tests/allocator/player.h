// A keyboard, a router and an allocator, with voices that make no sound.
#pragma once

#include <gmock/gmock.h>

#include <map>

#include "engine/notes/allocator.h"
#include "midi/byte_parser.h"
#include "midi/router.h"
#include "support/hex.h"

namespace carillon::engine {

using model::patch::NotePriority;
using model::patch::StealingMode;
using model::patch::VoiceMode;
using testing::ElementsAre;
using testing::IsEmpty;

class Player final : private Voices, private midi::Sink {
 public:
  enum class State { held, releasing, fading };
  struct Voice {
    Strike strike;
    State state = State::held;
    int attacks = 1;
  };

  explicit Player(const Polyphony& polyphony = {}) {
    allocator.set_polyphony(polyphony);
    sinks_.add(this);
    router_.set_routes({&route_, 1});
  }

  void play(std::string_view hex) {
    for (const std::uint8_t byte : test::hex_bytes(hex)) {
      if (parser_.feed(byte) == midi::ByteParser::Result::message) router_.route(parser_.message());
    }
  }
  /// Long enough for every release and fade to end.
  void wait() {
    std::erase_if(voices, [&](const auto& entry) {
      if (entry.second.state != State::held) allocator.finished(entry.first);
      return entry.second.state != State::held;
    });
  }

  std::vector<int> held_keys() const { return keys(State::held); }
  std::vector<int> releasing_keys() const { return keys(State::releasing); }
  std::vector<int> fading_keys() const { return keys(State::fading); }
  const Voice& voice_of(int key) const {
    for (const auto& [id, voice] : voices) {
      if (voice.strike.pitch == static_cast<float>(key)) return voice;
    }
    throw std::out_of_range("no voice plays that key");
  }

  std::map<VoiceId, Voice> voices;
  Allocator allocator{*this};

 private:
  std::vector<int> keys(State state) const {
    std::vector<int> found;
    for (const auto& [id, voice] : voices) {
      if (voice.state == state) found.push_back(static_cast<int>(voice.strike.pitch));
    }
    std::sort(found.begin(), found.end());
    return found;
  }

  void start(VoiceId voice, const Strike& strike) noexcept override {
    EXPECT_TRUE(voices.emplace(voice, Voice{strike}).second) << "started a voice that was in use";
  }
  void restrike(VoiceId voice, const Strike& strike, bool legato) noexcept override {
    voices[voice] = {strike, State::held, voices[voice].attacks + (legato ? 0 : 1)};
  }
  bool can_restrike(VoiceId /*voice*/) const noexcept override { return true; }
  void release(VoiceId voice) noexcept override { voices[voice].state = State::releasing; }
  void fade(VoiceId voice) noexcept override { voices[voice].state = State::fading; }
  void drop(VoiceId voice) noexcept override { voices.erase(voice); }
  void retune(VoiceId voice, float pitch) noexcept override { voices[voice].strike.pitch = pitch; }
  void express(VoiceId voice, const ChannelExpression& now) noexcept override {
    voices[voice].strike.channel = now;
  }
  void express(VoiceId voice, const NoteExpression& now) noexcept override {
    voices[voice].strike.note = now;
  }
  float level(VoiceId voice) const noexcept override { return voices.find(voice)->second.strike.velocity; }

  void note_on(const midi::DeviceState& device, midi::Message message, int /*transpose*/) noexcept override {
    allocator.note_on(device, {device.id(), message.channel(), message.data1, message.data1,
                               device.master_of(message.channel()), static_cast<float>(message.data1),
                               static_cast<float>(message.data2) / 127});
  }
  void receive(const midi::DeviceState& device, midi::Message message,
               const midi::ControllerNews& news) noexcept override {
    allocator.receive(device, message, news);
  }
  void receive_sysex(std::span<const std::uint8_t> /*payload*/) noexcept override {}
  void let_go(midi::DeviceId device, midi::ChannelSet channels) noexcept override {
    allocator.let_go(device, channels);
  }
  midi::Zone assumed_zone() const noexcept override { return midi::Zone::none; }

  midi::ByteParser parser_;
  midi::SinkTable sinks_;
  midi::Route route_{this};
  midi::Router router_{1, sinks_};
};

}  // namespace carillon::engine
