// Decides which voice plays each note of a part, and when keys and pedals let it go. It knows no DSP.
#pragma once

#include <bitset>
#include <optional>

#include "engine/notes/held_keys.h"
#include "engine/notes/note.h"
#include "engine/notes/voices.h"
#include "model/patch_rows.h"
#include "rt/fixed_vector.h"

namespace carillon::engine {

struct Polyphony {
  int max_voices = 16;
  model::patch::StealingMode stealing = model::patch::StealingMode::oldest_first;
  model::patch::VoiceMode mode = model::patch::VoiceMode::poly;
  model::patch::NotePriority priority = model::patch::NotePriority::last;
};

/// Every call is the audio thread's.
class Allocator {
 public:
  explicit Allocator(Voices& voices) noexcept;

  /// Applies to notes to come. Those that sound still end with their keys.
  void set_polyphony(const Polyphony& polyphony) noexcept { polyphony_ = polyphony; }

  void note_on(const midi::DeviceState& device, const Note& note) noexcept;
  /// Any other channel message.
  void receive(const midi::DeviceState& device, midi::Message message,
               const midi::ControllerNews& news) noexcept;
  /// Releases the notes of these channels, whatever holds them.
  void let_go(midi::DeviceId device, midi::ChannelSet channels) noexcept;
  void let_go_of_all() noexcept;
  /// Fades out every voice.
  void silence() noexcept;
  /// The voice has died away.
  void finished(VoiceId voice) noexcept;

  /// Gives each sounding note the pitch that `pitch_of(note)` returns, where it returns one.
  template <class PitchOf>
  void retune(const PitchOf& pitch_of) noexcept {
    for (Playing& playing : playing_) {
      if (const std::optional<float> pitch = pitch_of(playing.note)) voices_.retune(playing.voice, *pitch);
    }
  }

  /// How much a voice would be missed: whether it is held, and then its level.
  using Worth = std::pair<bool, float>;
  /// Both pass over the voices that are fading out already.
  template <class Visit>
  void for_each_worth(const Visit& visit) const noexcept {
    for (const Playing& playing : playing_) {
      if (playing.state != State::fading) visit(worth_of(playing));
    }
  }
  template <class Which>
  void fade_if(const Which& which) noexcept {
    for (Playing& playing : playing_) {
      if (playing.state != State::fading && which(worth_of(playing))) end(playing, State::fading);
    }
  }

  int sounding() const noexcept { return static_cast<int>(playing_.size()); }
  /// By a key or a pedal.
  int held() const noexcept { return held_; }
  /// Since the last call.
  int take_steals() noexcept { return std::exchange(steals_, 0); }

 private:
  enum class State : std::uint8_t { held, releasing, fading };

  struct Playing {
    Note note;
    VoiceId voice = 0;
    int seat = 0;  ///< Which of the `max_voices` it is, for round robin. A fading voice has given it up.
    std::uint64_t struck = 0;
    State state = State::held;
    bool key_down = true;
    bool sostenuto = false;
    bool monophonic = false;
  };

  Worth worth_of(const Playing& playing) const noexcept {
    return {playing.state == State::held, voices_.level(playing.voice)};
  }
  void play_polyphonic(const midi::DeviceState& device, const Note& note) noexcept;
  void play_monophonic(const HeldKeys::Key& key) noexcept;
  void start(const midi::DeviceState& device, const Note& note, bool glides) noexcept;
  void restrike(Playing& playing, const midi::DeviceState& device, const Note& note, bool legato) noexcept;
  std::optional<int> take_seat() noexcept;
  Playing* victim() noexcept;
  void drop_quietest_fading() noexcept;

  void control(const midi::DeviceState& device, int channel, const midi::ControllerNews& news) noexcept;
  void follow_channel(const midi::DeviceState& device, int channel) noexcept;
  template <class Which>
  void lift_keys(const midi::DeviceState& device, const Which& which) noexcept;
  void return_to_held_key() noexcept;
  void release_unless_held(Playing& playing, const midi::DeviceState& device) noexcept;
  /// Only ever onward: held, releasing, fading.
  void end(Playing& playing, State state) noexcept;

  template <class Which>
  Playing* find(const Which& which) noexcept;

  Voices& voices_;
  Polyphony polyphony_;
  rt::FixedVector<Playing, kMostVoices> playing_;
  rt::FixedVector<VoiceId, kMostVoices> free_;
  std::bitset<model::kMaxVoices> seats_;
  HeldKeys held_keys_;
  std::optional<float> last_pitch_;
  std::uint64_t strikes_ = 0;
  int next_seat_ = 0;
  int held_ = 0;
  int steals_ = 0;
};

}  // namespace carillon::engine
