// Takes one device's messages along its routes, and sees that whatever a note-on started is ended.
#pragma once

#include <array>
#include <memory>
#include <span>

#include "midi/sink.h"

namespace carillon::midi {

class Outlet;
using Outlets = std::span<const std::shared_ptr<Outlet>>;

/// Ends at a sink or at an outlet.
struct Route {
  static constexpr int kAnyChannel = -1;

  Sink* sink = nullptr;
  int channel = kAnyChannel;  ///< 0..15. The master of an MPE zone takes in its members.
  int key_low = 0;
  int key_high = 127;
  int velocity_low = 1;
  int velocity_high = 127;
  int transpose = 0;
  Outlet* outlet = nullptr;
  int output_channel = kAnyChannel;  ///< 0..15, or any to leave each message on its own.
};

/// Routes decide only where a note starts. Its note-off, and the pedals and controllers of its channel,
/// follow a ledger of where it went, so routes can change under a held key. Every call is the audio thread's.
class Router {
 public:
  Router(DeviceId device, const SinkTable& sinks) noexcept : state_(device), sinks_(sinks) {}

  /// Both must stay valid until the next call. `outlets` has those of the routes, and any that may still
  /// hold a key of this device's.
  void set_routes(std::span<const Route> routes, Outlets outlets = {}) noexcept {
    routes_ = routes;
    outlets_ = outlets;
  }

  struct Outcome {
    bool note_arrived = false;  ///< It was a note-on, and some part took it.
    ControllerNews controller;
  };
  /// Takes a channel message.
  Outcome route(Message message) noexcept;
  void route_sysex(std::span<const std::uint8_t> payload) noexcept;

  /// Lets go of every key and pedal.
  void let_go() noexcept;
  /// As let_go, and puts every channel back as it was at the start.
  void reset() noexcept;

 private:
  bool takes_channel(const Route& route, int channel) const noexcept;
  bool start_note(Message message) noexcept;
  void tell_outlets(Message message) noexcept;
  void let_go_of(ChannelSet channels) noexcept;

  DeviceState state_;
  const SinkTable& sinks_;
  std::span<const Route> routes_;
  Outlets outlets_;
  /// Who was sent each key that is down.
  std::array<std::array<SinkTable::Set, kKeys>, kChannels> ledger_{};
  /// Who was ever sent a note that this channel governs.
  std::array<SinkTable::Set, kChannels> listeners_{};
};

}  // namespace carillon::midi
