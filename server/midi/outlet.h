// Where routes to one MIDI output end: merges their devices, and sees that all it starts there is ended.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <span>
#include <utility>

#include "midi/device_state.h"
#include "midi/loop_guard.h"
#include "midi/output_queue.h"
#include "rt/fixed_vector.h"

namespace carillon::midi {

/// A part knows a note by its device and key, but gear knows only the channel and key that it was sent. So
/// the ledger of an output is kept here, where devices meet. The queue always has room for every release
/// that the ledger owes. Every call is the audio thread's, unless it says otherwise.
class Outlet {
 public:
  static constexpr int kSameChannel = -1;
  /// Keys, pedals and wheels. One more is dropped.
  static constexpr std::size_t kMostHeld = 1024;

  /// [control thread] `now` is the frame of what is being handled, and must outlive every other call.
  /// `number` tells one output from another.
  Outlet(std::shared_ptr<OutputQueue> queue, const Frame& now, int sample_rate, unsigned number) noexcept
      : queue_(std::move(queue)), now_(now), guard_(sample_rate, number) {}

  /// `channel` is 0..15, or kSameChannel.
  void note_on(const DeviceState& device, Message message, int transpose, int channel) noexcept;
  /// Takes any other channel message of any device. Today's routes lead it to the channels `routed`.
  void receive(const DeviceState& device, Message message, ChannelSet routed) noexcept;
  /// Ends what these channels of a device hold.
  void let_go(DeviceId device, ChannelSet channels) noexcept;
  void let_go_of_all() noexcept;
  /// Asks every channel that has been played to fall silent at once. Let go of the devices first.
  void hush() noexcept;
  /// Sends messages that start nothing: all of them, or none if there is no room.
  bool tell(std::span<const Message> messages) noexcept;
  /// Call it once a period.
  void advance(int period_frames) noexcept;

  /// [any thread] Whether a key or a pedal is held.
  bool sounding() const noexcept { return sounding_ > 0; }
  /// How many keys are down, as the gear sees it.
  int held_keys() const noexcept { return held_keys_; }
  /// How many messages have been queued since the last call.
  int take_sent() noexcept { return std::exchange(sent_, 0); }
  const OutputQueue& queue() const noexcept { return *queue_; }

 private:
  /// A channel, the one that governs it in an MPE zone, and a latch on it.
  struct End {
    std::uint8_t channel = 0;
    std::uint8_t master = 0;
    std::uint8_t latch = 0;
  };
  struct Hold {
    DeviceId device = 0;
    End from;
    End to;
    Frame since = 0;
  };

  static End end_at(int channel, int master, int latch) noexcept;
  Hold* find(const Hold& hold) noexcept;
  bool has_room(std::size_t places) const noexcept;
  void put(Message message) noexcept;
  void engage(const Hold& hold, Message in, Message out) noexcept;
  void forget(Hold& hold) noexcept;
  template <class Predicate>
  bool release_if(const Predicate& ends, std::optional<int> velocity = {}) noexcept;
  void catch_up(const DeviceState& device, const Hold& note) noexcept;
  void note_off(DeviceId device, Message message, ChannelSet routed) noexcept;
  ChannelSet channels_held_by(DeviceId device, int channel) const noexcept;
  void obey_mode(DeviceId device, Message message) noexcept;
  void pass(DeviceId device, Message in, int channel) noexcept;
  void send(Message in, Message out) noexcept;
  void tell_unless_held(Message note_off) noexcept;

  std::shared_ptr<OutputQueue> queue_;
  const Frame& now_;
  LoopGuard guard_;
  rt::FixedVector<Hold, kMostHeld> holds_;
  std::array<std::array<std::uint16_t, kLatches>, kChannels> holders_{};  ///< By where they were sent.
  ChannelSet played_ = 0;
  int held_keys_ = 0;
  int sent_ = 0;
  std::atomic<int> sounding_{0};
};

}  // namespace carillon::midi
