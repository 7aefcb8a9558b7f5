// The sixteen channels of one device, and how MPE groups them into zones.
#pragma once

#include <array>
#include <cstdint>

#include "midi/channel_state.h"

namespace carillon::midi {

/// Never used for two devices, even after one is unplugged.
using DeviceId = std::uint32_t;

/// Bit n stands for channel n.
using ChannelSet = std::uint16_t;
inline constexpr ChannelSet kAllChannels = 0xFFFF;
constexpr bool contains(ChannelSet channels, int channel) { return (channels >> channel & 1) != 0; }

enum class Zone : std::uint8_t { none, lower, upper };

class DeviceState {
 public:
  explicit DeviceState(DeviceId id) noexcept : id_(id) {}

  struct News {
    ControllerNews controller;  ///< Of a controller message only.
    ChannelSet regrouped = 0;   ///< The channels that joined or left a zone.
  };
  /// Takes a channel message.
  News apply(Message message) noexcept;
  void lift_pedals() noexcept;

  DeviceId id() const noexcept { return id_; }
  const ChannelState& channel(int index) const noexcept { return channels_[index]; }

  /// The channel whose pedals and controllers govern a note on `channel`: its zone's master, or else itself.
  /// `assumed` is a zone of all 15 members, which holds until the device configures its own.
  int master_of(int channel, Zone assumed = Zone::none) const noexcept;

 private:
  ChannelSet configure(int master, int members) noexcept;
  void set_member_bend_range(int master, std::optional<float> semitones) noexcept;

  DeviceId id_;
  std::array<ChannelState, kChannels> channels_;
  bool configured_ = false;
  int lower_members_ = 0;
  int upper_members_ = 0;
};

}  // namespace carillon::midi
