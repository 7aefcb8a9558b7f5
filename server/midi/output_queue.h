// Carries one output's MIDI from the audio thread to its driver, and remembers what the gear has been told.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <limits>
#include <optional>

#include "midi/latch.h"
#include "rt/fixed_vector.h"
#include "rt/frame.h"
#include "rt/spsc_queue.h"

namespace carillon::midi {

/// Wait-free on both sides. The driver's side can end whatever it has started with no help from the audio
/// thread, which is gone when JACK is.
class OutputQueue {
 public:
  static constexpr std::size_t kCapacity = 4096;

  struct Item {
    Frame frame = kAtOnce;  ///< It stays so for a release that the queue makes up.
    Message message;
  };

  /// [audio thread] There must be room.
  void push(Frame frame, Message message) noexcept { items_.push({frame, message}); }
  std::size_t room() const noexcept { return kCapacity - fill(); }
  void count_dropped() noexcept { ++dropped_; }
  void set_looped(bool looped) noexcept { looped_ = looped; }

  /// [driver] What to send next. It stays the next until pop().
  std::optional<Item> front() noexcept;
  /// [driver] What front() gave has been sent, or there is nobody to send it to.
  void pop() noexcept;
  /// [driver] All that has been sent has surely arrived.
  void confirm() noexcept;
  /// [driver] Some of what was sent since then may not have. Sends its releases again, but for what is held.
  void repeat_releases() noexcept;
  /// [driver] The gear has been connected, and may have missed any release at all.
  void connected() noexcept;

  /// [any thread] After what is queued now, ends every note and pedal and centres the wheels.
  void release_all() noexcept { release_at_ = items_.pushed(); }

  /// [any thread]
  std::size_t fill() const noexcept { return items_.size(); }
  std::uint64_t taken() const noexcept { return items_.popped(); }
  std::uint64_t dropped() const noexcept { return dropped_; }
  void reset_dropped() noexcept { dropped_ = 0; }
  /// Counts the calls of connected().
  std::uint32_t connections() const noexcept { return connections_; }
  /// Whether a device is cut off from this output because it returns what the output sends.
  bool looped() const noexcept { return looped_; }

 private:
  enum class Told : std::uint8_t { nothing, engaged, released, surely_released };
  static constexpr std::uint64_t kNoRelease = std::numeric_limits<std::uint64_t>::max();

  void owe_releases_of(Told told) noexcept;

  rt::SpscQueue<Item, kCapacity> items_;
  std::atomic<std::uint64_t> release_at_{kNoRelease};  ///< Counts items.
  std::atomic<std::uint64_t> dropped_{0};
  std::atomic<std::uint32_t> connections_{0};
  std::atomic<bool> looped_{false};

  // The driver's.
  std::array<std::array<Told, kLatches>, kChannels> told_{};
  rt::FixedVector<Message, std::size_t{kChannels} * kLatches> owed_;  ///< Sent first, from the back.
};

}  // namespace carillon::midi
