// Where a route to a part ends.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "midi/device_state.h"

namespace carillon::midi {

/// Every call is the audio thread's, and comes after the device's state has taken the message in.
/// A sink may be told to end a note that it never had.
class Sink {
 public:
  virtual ~Sink() = default;

  virtual void note_on(const DeviceState& device, Message message, int transpose) noexcept = 0;
  /// Any other channel message. A key in it is the device's own, not transposed.
  virtual void receive(const DeviceState& device, Message message, const ControllerNews& news) noexcept = 0;
  /// The bytes between F0 and F7.
  virtual void receive_sysex(std::span<const std::uint8_t> payload) noexcept = 0;
  /// Ends the notes of these channels, whatever key or pedal holds them.
  virtual void let_go(DeviceId device, ChannelSet channels) noexcept = 0;

  /// The MPE zone to take for granted on a device that has configured none.
  virtual Zone assumed_zone() const noexcept = 0;
};

/// The sinks that can sound now, including those that no route leads to any more. Routers remember
/// sinks by their place here, so that one can leave without each router being told.
class SinkTable {
 public:
  /// Bit n stands for place n.
  using Set = std::uint64_t;
  static constexpr int kPlaces = 64;

  /// There must be a free place.
  void add(Sink* sink) noexcept { replace(nullptr, sink); }
  void remove(const Sink* sink) noexcept { replace(sink, nullptr); }

  Set set_of(const Sink* sink) const noexcept {
    for (int place = 0; place < kPlaces; ++place) {
      if (sinks_[place] == sink) return Set{1} << place;
    }
    return 0;
  }

  template <class Visit>
  void for_each(Set set, const Visit& visit) const noexcept {
    for (int place = 0; set != 0; ++place, set >>= 1) {
      if ((set & 1) != 0 && sinks_[place] != nullptr) visit(*sinks_[place]);
    }
  }

 private:
  void replace(const Sink* before, Sink* after) noexcept {
    for (Sink*& sink : sinks_) {
      if (sink != before) continue;
      sink = after;
      return;
    }
  }

  std::array<Sink*, kPlaces> sinks_{};
};

}  // namespace carillon::midi
