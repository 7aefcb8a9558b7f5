// Carries one device's MIDI from the thread that receives it to the audio thread.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>

#include "midi/byte_parser.h"
#include "midi/message.h"
#include "rt/frame.h"
#include "rt/spsc_queue.h"

namespace carillon::midi {

/// A message, a piece of a SysEx message, or word that messages were lost.
struct Event {
  enum class Kind : std::uint8_t { message, sysex_piece, sysex_last_piece, release_all };

  Frame frame = kAtOnce;
  Kind kind = Kind::message;
  std::uint8_t size = 0;
  std::array<std::uint8_t, 6> bytes{};

  Message message() const { return {bytes[0], bytes[1], bytes[2]}; }
};
static_assert(sizeof(Event) == 16);

/// Events in the order of their arrival, from one producer at a time. Wait-free on both sides.
///
/// An overflow never leaves a note or a pedal stuck. The last stretch of the queue is kept for messages
/// that end something; when even one of those does not fit, the last place takes a `release_all`.
class EventQueue {
 public:
  static constexpr std::size_t kCapacity = 4096;
  static constexpr std::size_t kKeptForReleases = 1024;

  /// [producer] Takes raw bytes, cut anywhere. What does not fit is counted and dropped.
  void push(Frame frame, std::span<const std::uint8_t> bytes) noexcept;
  /// [producer] Lets go of the device's keys and pedals, for when messages were lost before they got here.
  void release_all(Frame frame) noexcept;
  /// [producer] How many messages of any kind would fit now. A SysEx message counts one for each 6 bytes.
  std::size_t room() const noexcept;
  /// [any thread] Counts messages that were lost before they got here.
  void count_dropped(std::uint64_t messages) noexcept { dropped_ += messages; }

  /// [audio thread] Null if there is none.
  const Event* front() const noexcept { return events_.front(); }
  void pop() noexcept { events_.pop(); }

  /// [any thread]
  std::size_t fill() const noexcept { return events_.size(); }
  std::uint64_t received() const noexcept { return events_.pushed(); }
  std::uint64_t taken() const noexcept { return events_.popped(); }
  std::uint64_t dropped() const noexcept { return dropped_.load(); }
  void reset_dropped() noexcept { dropped_.store(0); }

 private:
  void push_message(Frame frame, Message message) noexcept;
  void push_sysex(Frame frame, std::span<const std::uint8_t> payload) noexcept;

  rt::SpscQueue<Event, kCapacity> events_;
  ByteParser parser_;
  std::atomic<std::uint64_t> dropped_{0};
};

/// A device has a second queue for events that are sent ahead of their time, such as those of an OSC
/// bundle or a file, so that they never hold up one that is played now. Frames must not fall within either.
struct DeviceQueue {
  EventQueue live;
  EventQueue ahead;

  /// [any thread]
  std::size_t fill() const noexcept { return live.fill() + ahead.fill(); }
  std::uint64_t received() const noexcept { return live.received() + ahead.received(); }
  std::uint64_t dropped() const noexcept { return live.dropped() + ahead.dropped(); }
  void reset_dropped() noexcept {
    live.reset_dropped();
    ahead.reset_dropped();
  }
};

}  // namespace carillon::midi
