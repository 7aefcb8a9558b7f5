#include "midi/device_state.h"

#include <algorithm>

namespace carillon::midi {
namespace {

constexpr int kLowerMaster = 0;
constexpr int kUpperMaster = kChannels - 1;

// The bend ranges that the MPE specification gives a zone when it is configured.
constexpr float kMasterBendSemitones = 2;
constexpr float kMemberBendSemitones = 48;

}  // namespace

DeviceState::News DeviceState::apply(Message message) noexcept {
  const int index = message.channel();
  ChannelState& channel = channels_[index];
  if (message.status() == Status::bend) channel.set_bend(message.fourteen_bits());
  if (message.status() == Status::channel_pressure) channel.set_pressure(message.data1);
  if (message.status() != Status::controller) return {};

  News news{channel.control(message.data1, message.data2)};
  const int registered = news.controller.rpn ? news.controller.rpn->number : -1;
  if (registered == rpn::kBendRange && master_of(index) != index) {
    set_member_bend_range(master_of(index), channel.bend_range());
  }
  const bool can_be_master = index == kLowerMaster || index == kUpperMaster;
  if (registered == rpn::kMpeConfiguration && message.data1 == cc::kDataMsb && can_be_master) {
    news.regrouped = configure(index, std::min<int>(message.data2, kChannels - 1));
  }
  return news;
}

void DeviceState::lift_pedals() noexcept {
  for (ChannelState& channel : channels_) channel.lift_pedals();
}

int DeviceState::master_of(int channel, Zone assumed) const noexcept {
  if (!configured_ && assumed != Zone::none) return assumed == Zone::lower ? kLowerMaster : kUpperMaster;
  if (lower_members_ > 0 && channel <= lower_members_) return kLowerMaster;
  if (upper_members_ > 0 && channel >= kUpperMaster - upper_members_) return kUpperMaster;
  return channel;
}

ChannelSet DeviceState::configure(int master, int members) noexcept {
  const auto zone_of = [this](int channel) {
    if (lower_members_ > 0 && master_of(channel) == kLowerMaster) return Zone::lower;
    return upper_members_ > 0 && master_of(channel) == kUpperMaster ? Zone::upper : Zone::none;
  };
  std::array<Zone, kChannels> before{};
  for (int channel = 0; channel < kChannels; ++channel) before[channel] = zone_of(channel);

  configured_ = true;
  (master == kLowerMaster ? lower_members_ : upper_members_) = members;
  int& others = master == kLowerMaster ? upper_members_ : lower_members_;
  if (members > 0) others = std::min(others, std::max(0, kChannels - 2 - members));

  ChannelSet regrouped = 0;
  for (int channel = 0; channel < kChannels; ++channel) {
    if (zone_of(channel) == before[channel]) continue;
    regrouped |= 1U << channel;
    channels_[channel].set_bend_range(std::nullopt);
    // The master keeps its chosen parameter: the rest of this very message may follow.
    if (channel == master) {
      channels_[channel].lift_pedals();
      channels_[channel].set_bend(kBendCentre);
    } else {
      channels_[channel].reset_controllers();
    }
  }
  if (members > 0) {
    channels_[master].set_bend_range(kMasterBendSemitones);
    set_member_bend_range(master, kMemberBendSemitones);
  }
  return regrouped;
}

void DeviceState::set_member_bend_range(int master, std::optional<float> semitones) noexcept {
  for (int channel = 0; channel < kChannels; ++channel) {
    if (channel != master && master_of(channel) == master) channels_[channel].set_bend_range(semitones);
  }
}

}  // namespace carillon::midi
