#include "engine/notes/allocator.h"

#include <tuple>

namespace carillon::engine {

using midi::DeviceState;
using model::patch::StealingMode;
using model::patch::VoiceMode;

namespace {

Strike strike_of(const DeviceState& device, const Note& note, std::optional<float> glide_from) {
  return {note.pitch, glide_from, note.velocity, channel_expression(device, note),
          note_expression(device, note)};
}

}  // namespace

Allocator::Allocator(Voices& voices) noexcept : voices_(voices) {
  for (int voice = kMostVoices; voice-- > 0;) free_.push_back(static_cast<VoiceId>(voice));
}

template <class Which>
Allocator::Playing* Allocator::find(const Which& which) noexcept {
  for (Playing& playing : playing_) {
    if (playing.state != State::fading && which(playing)) return &playing;
  }
  return nullptr;
}

// Starting notes.

void Allocator::note_on(const DeviceState& device, const Note& note) noexcept {
  if (polyphony_.mode == VoiceMode::poly) {
    play_polyphonic(device, note);
    return;
  }
  held_keys_.press({note, &device});
  const HeldKeys::Key& winner = *held_keys_.winner(polyphony_.priority);
  if (winner.note.same_as(note)) play_monophonic(winner);
}

void Allocator::play_polyphonic(const DeviceState& device, const Note& note) noexcept {
  for (Playing& playing : playing_) {
    if (playing.state == State::fading || !playing.note.same_as(note)) continue;
    if (voices_.can_restrike(playing.voice)) {
      restrike(playing, device, note, false);
      return;
    }
    end(playing, State::releasing);
  }
  start(device, note, true);
}

void Allocator::play_monophonic(const HeldKeys::Key& key) noexcept {
  Playing* playing = find([](const Playing& each) { return each.monophonic; });
  const bool overlapped = playing != nullptr && playing->state == State::held && playing->key_down;
  if (playing != nullptr && voices_.can_restrike(playing->voice)) {
    restrike(*playing, *key.device, key.note, overlapped && polyphony_.mode == VoiceMode::legato);
    return;
  }
  if (playing != nullptr) {
    playing->monophonic = false;
    end(*playing, State::releasing);
  }
  start(*key.device, key.note, overlapped || polyphony_.mode == VoiceMode::mono);
}

void Allocator::start(const DeviceState& device, const Note& note, bool glides) noexcept {
  const std::optional<int> seat = take_seat();
  if (!seat) return;
  if (sounding() >= voices_with_reserve(polyphony_.max_voices)) drop_quietest_fading();

  Playing playing{note, free_.pop_back(), *seat, ++strikes_};
  playing.monophonic = polyphony_.mode != VoiceMode::poly;
  playing_.push_back(playing);
  seats_[*seat] = true;
  ++held_;
  voices_.start(playing.voice, strike_of(device, note, glides ? last_pitch_ : std::nullopt));
  last_pitch_ = note.pitch;
}

void Allocator::restrike(Playing& playing, const DeviceState& device, const Note& note,
                         bool legato) noexcept {
  const bool glides = legato || polyphony_.mode != VoiceMode::legato;
  if (playing.state != State::held) ++held_;
  playing.sostenuto = playing.sostenuto && playing.state == State::held && playing.note.same_as(note) &&
                      playing.note.master == note.master;
  playing.note = note;
  playing.struck = ++strikes_;
  playing.state = State::held;
  playing.key_down = true;
  voices_.restrike(playing.voice, strike_of(device, note, glides ? last_pitch_ : std::nullopt), legato);
  last_pitch_ = note.pitch;
}

std::optional<int> Allocator::take_seat() noexcept {
  while (static_cast<int>(seats_.count()) >= polyphony_.max_voices) {
    Playing* stolen = victim();
    if (stolen == nullptr) return std::nullopt;
    if (stolen->state == State::held) next_seat_ = stolen->seat + 1;
    end(*stolen, State::fading);
    ++steals_;
  }
  int seat = 0;
  while (seats_[seat]) ++seat;
  return seat;
}

Allocator::Playing* Allocator::victim() noexcept {
  // The least goes first: releasing voices by age, then held ones by the mode's own measure.
  const auto claim = [&](const Playing& playing) {
    float measure = 0;
    if (playing.state == State::held && polyphony_.stealing == StealingMode::quietest_first) {
      measure = voices_.level(playing.voice);
    } else if (playing.state == State::held && polyphony_.stealing == StealingMode::round_robin) {
      measure = static_cast<float>((playing.seat - next_seat_ + model::kMaxVoices) % model::kMaxVoices);
    }
    return std::tuple(playing.state == State::held, measure, playing.struck);
  };
  Playing* weakest = nullptr;
  for (Playing& playing : playing_) {
    const bool spared = playing.state == State::held && polyphony_.stealing == StealingMode::none;
    if (playing.state == State::fading || spared) continue;
    if (weakest == nullptr || claim(playing) < claim(*weakest)) weakest = &playing;
  }
  return weakest;
}

/// It takes a flood of notes within 5 ms to get here, and then most fading voices have never sounded.
void Allocator::drop_quietest_fading() noexcept {
  std::optional<VoiceId> quietest;
  for (const Playing& playing : playing_) {
    if (playing.state != State::fading) continue;
    if (!quietest || voices_.level(playing.voice) < voices_.level(*quietest)) quietest = playing.voice;
  }
  voices_.drop(*quietest);
  finished(*quietest);
}

// Ending notes.

void Allocator::end(Playing& playing, State state) noexcept {
  if (state <= playing.state) return;
  if (playing.state == State::held) --held_;
  playing.state = state;
  if (state == State::releasing) {
    voices_.release(playing.voice);
  } else {
    seats_[playing.seat] = false;
    voices_.fade(playing.voice);
  }
}

void Allocator::release_unless_held(Playing& playing, const DeviceState& device) noexcept {
  if (playing.key_down || playing.sostenuto || device.channel(playing.note.master).sustained()) return;
  end(playing, State::releasing);
}

template <class Which>
void Allocator::lift_keys(const DeviceState& device, const Which& which) noexcept {
  held_keys_.lift(which);
  return_to_held_key();
  for (Playing& playing : playing_) {
    if (!which(playing.note)) continue;
    playing.key_down = false;
    release_unless_held(playing, device);
  }
}

void Allocator::return_to_held_key() noexcept {
  const HeldKeys::Key* winner = held_keys_.winner(polyphony_.priority);
  if (winner == nullptr || polyphony_.mode == VoiceMode::poly) return;
  const auto plays_winner = [&](const Playing& each) {
    return each.state == State::held && each.note.same_as(winner->note);
  };
  if (find(plays_winner) == nullptr) play_monophonic(*winner);
}

void Allocator::let_go(midi::DeviceId device, midi::ChannelSet channels) noexcept {
  const auto which = [&](const Note& note) {
    return note.device == device && ((channels >> note.channel | channels >> note.master) & 1) != 0;
  };
  held_keys_.lift(which);
  return_to_held_key();
  for (Playing& playing : playing_) {
    if (which(playing.note)) end(playing, State::releasing);
  }
}

void Allocator::let_go_of_all() noexcept {
  held_keys_.lift([](const Note&) { return true; });
  for (Playing& playing : playing_) end(playing, State::releasing);
}

void Allocator::silence() noexcept {
  held_keys_.lift([](const Note&) { return true; });
  for (Playing& playing : playing_) end(playing, State::fading);
}

void Allocator::finished(VoiceId voice) noexcept {
  playing_.erase_if([&](const Playing& playing) {
    if (playing.voice != voice) return false;
    if (playing.state == State::held) --held_;
    if (playing.state != State::fading) seats_[playing.seat] = false;
    return true;
  });
  free_.push_back(voice);
}

// The other messages.

void Allocator::receive(const DeviceState& device, midi::Message message,
                        const midi::ControllerNews& news) noexcept {
  const int channel = message.channel();
  const auto is_the_key = [&](const Note& note) {
    return note.is_on(device, channel) && note.key == message.data1;
  };
  switch (message.status()) {
    case midi::Status::note_off: lift_keys(device, is_the_key); break;
    case midi::Status::key_pressure:
      for (const Playing& playing : playing_) {
        if (!is_the_key(playing.note) || playing.note.master != channel) continue;
        voices_.express(playing.voice, NoteExpression{.pressure = static_cast<float>(message.data2) / 127});
      }
      break;
    case midi::Status::controller: control(device, channel, news); [[fallthrough]];
    case midi::Status::bend:
    case midi::Status::channel_pressure: follow_channel(device, channel); break;
    default: break;
  }
}

void Allocator::control(const DeviceState& device, int channel, const midi::ControllerNews& news) noexcept {
  namespace cc = midi::cc;
  const int number = news.plain.number;
  const auto in_reach = [&](const Note& note) {
    return note.is_on(device, channel) || note.is_governed_by(device, channel);
  };

  if (number >= cc::kAllNotesOff) {
    lift_keys(device, in_reach);
  } else if (number == cc::kAllSoundOff) {
    held_keys_.lift(in_reach);
    for (Playing& playing : playing_) {
      if (in_reach(playing.note)) end(playing, State::fading);
    }
  } else if (number == cc::kSustain || number == cc::kSostenuto || number == cc::kResetControllers) {
    const bool sostenuto_down = device.channel(channel).controllers()[cc::kSostenuto] >= cc::kPedalDown;
    const bool catches = number == cc::kSostenuto && news.pedal_went_down();
    for (Playing& playing : playing_) {
      if (playing.state != State::held || !playing.note.is_governed_by(device, channel)) continue;
      playing.sostenuto = sostenuto_down && (playing.sostenuto || catches);
      release_unless_held(playing, device);
    }
  }
}

void Allocator::follow_channel(const DeviceState& device, int channel) noexcept {
  for (const Playing& playing : playing_) {
    const Note& note = playing.note;
    if (note.is_governed_by(device, channel)) {
      voices_.express(playing.voice, channel_expression(device, note));
    } else if (note.is_on(device, channel) && playing.key_down && playing.state == State::held) {
      // Once its key is up a note stops following its member channel, which the next note will reuse.
      voices_.express(playing.voice, note_expression(device, note));
    }
  }
}

}  // namespace carillon::engine
