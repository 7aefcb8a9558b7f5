// The things on a channel that stay as they are until a message ends them: keys, pedals, bend and pressure.
#pragma once

#include <array>
#include <optional>

#include "midi/message.h"

namespace carillon::midi {

/// The keys are latches 0 to 127. The pedals follow, and then bend and pressure.
inline constexpr std::array kLatchingPedals{cc::kSustain, cc::kSostenuto, cc::kHold2};
inline constexpr int kBendLatch = kKeys + kLatchingPedals.size();
inline constexpr int kPressureLatch = kBendLatch + 1;
inline constexpr int kLatches = kPressureLatch + 1;

constexpr bool is_key(int latch) { return latch < kKeys; }
/// A key or a pedal.
constexpr bool keeps_sounding(int latch) { return latch < kBendLatch; }

/// The latch that a message moves, if any.
constexpr std::optional<int> latch_of(Message message) {
  switch (message.status()) {
    case Status::note_on:
    case Status::note_off: return message.data1;
    case Status::bend: return kBendLatch;
    case Status::channel_pressure: return kPressureLatch;
    case Status::controller:
      for (int latch = kKeys; latch < kBendLatch; ++latch) {
        if (kLatchingPedals[latch - kKeys] == message.data1) return latch;
      }
      return std::nullopt;
    default: return std::nullopt;
  }
}

/// Whether a message that moves a latch leaves it away from rest.
constexpr bool engages(Message message) {
  switch (message.status()) {
    case Status::note_on: return true;
    case Status::bend: return message.fourteen_bits() != kBendCentre;
    case Status::channel_pressure: return message.data1 > 0;
    case Status::controller: return message.data2 >= cc::kPedalDown;
    default: return false;
  }
}

/// The message that puts a latch to rest.
constexpr Message release_of(int channel, int latch) {
  constexpr int kPlainVelocity = 64;  // What the specification asks of a keyboard that senses none.
  if (is_key(latch)) return make_message(Status::note_off, channel, latch, kPlainVelocity);
  if (latch == kBendLatch) return make_message(Status::bend, channel, 0, kBendCentre >> 7);
  if (latch == kPressureLatch) return make_message(Status::channel_pressure, channel, 0);
  return make_message(Status::controller, channel, kLatchingPedals[latch - kKeys], 0);
}

}  // namespace carillon::midi
