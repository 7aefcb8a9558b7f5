#include "midi/router.h"

#include <utility>

#include "midi/outlet.h"

namespace carillon::midi {

static_assert(Route::kAnyChannel == Outlet::kSameChannel);

Router::Outcome Router::route(Message message) noexcept {
  if (message.status() == Status::note_on) return {start_note(message)};

  const int channel = message.channel();
  const DeviceState::News news = state_.apply(message);
  if (news.regrouped != 0) let_go_of(news.regrouped);

  SinkTable::Set receivers = 0;
  if (message.status() == Status::note_off) {
    receivers = std::exchange(ledger_[channel][message.data1], 0);
  } else if (message.status() == Status::key_pressure) {
    receivers = ledger_[channel][message.data1];
  } else {
    // A program change concerns notes to come, so it goes by today's routes alone.
    if (message.status() != Status::program) receivers = listeners_[channel];
    for (const Route& route : routes_) {
      if (route.sink != nullptr && takes_channel(route, channel)) receivers |= sinks_.set_of(route.sink);
    }
  }
  sinks_.for_each(receivers, [&](Sink& sink) { sink.receive(state_, message, news.controller); });
  tell_outlets(message);
  return {false, news.controller};
}

void Router::route_sysex(std::span<const std::uint8_t> payload) noexcept {
  SinkTable::Set receivers = 0;
  for (const Route& route : routes_) {
    if (route.sink != nullptr) receivers |= sinks_.set_of(route.sink);
  }
  sinks_.for_each(receivers, [&](Sink& sink) { sink.receive_sysex(payload); });
}

void Router::let_go() noexcept {
  state_.lift_pedals();
  let_go_of(kAllChannels);
}

void Router::reset() noexcept {
  let_go();
  state_ = DeviceState(state_.id());
}

bool Router::takes_channel(const Route& route, int channel) const noexcept {
  if (route.channel == Route::kAnyChannel || route.channel == channel) return true;
  const Zone assumed = route.sink != nullptr ? route.sink->assumed_zone() : Zone::none;
  return route.channel == state_.master_of(channel, assumed);
}

bool Router::start_note(Message message) noexcept {
  const int channel = message.channel();
  const int key = message.data1;
  const int velocity = message.data2;
  bool arrived = false;
  for (const Route& route : routes_) {
    if (!takes_channel(route, channel) || key < route.key_low || key > route.key_high) continue;
    if (velocity < route.velocity_low || velocity > route.velocity_high) continue;
    if (key + route.transpose < 0 || key + route.transpose >= kKeys) continue;
    if (route.outlet != nullptr) {
      route.outlet->note_on(state_, message, route.transpose, route.output_channel);
      continue;
    }
    const SinkTable::Set sink = sinks_.set_of(route.sink);
    ledger_[channel][key] |= sink;
    listeners_[channel] |= sink;
    listeners_[state_.master_of(channel, route.sink->assumed_zone())] |= sink;
    route.sink->note_on(state_, message, route.transpose);
    arrived = true;
  }
  return arrived;
}

void Router::tell_outlets(Message message) noexcept {
  const int channel = message.channel();
  for (const std::shared_ptr<Outlet>& outlet : outlets_) {
    ChannelSet routed = 0;
    for (const Route& route : routes_) {
      if (route.outlet != outlet.get() || !takes_channel(route, channel)) continue;
      routed |= 1U << (route.output_channel == Route::kAnyChannel ? channel : route.output_channel);
    }
    outlet->receive(state_, message, routed);
  }
}

void Router::let_go_of(ChannelSet channels) noexcept {
  SinkTable::Set receivers = 0;
  for (int channel = 0; channel < kChannels; ++channel) {
    if (!contains(channels, channel)) continue;
    receivers |= listeners_[channel];
    ledger_[channel].fill(0);
  }
  sinks_.for_each(receivers, [&](Sink& sink) { sink.let_go(state_.id(), channels); });
  for (const std::shared_ptr<Outlet>& outlet : outlets_) outlet->let_go(state_.id(), channels);
}

}  // namespace carillon::midi
