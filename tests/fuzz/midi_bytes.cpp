// A device's bytes, through its queue and its router to a part: messages are whole, SysEx leaves finite
// pitches, and whatever was started is ended.
#include <bitset>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "fuzz/target.h"
#include "midi/clock_follower.h"
#include "midi/device_queue.h"
#include "midi/retuning.h"
#include "midi/router.h"

namespace carillon::fuzz {
namespace {

class Part final : public midi::Sink {
 public:
  explicit Part(midi::Zone zone) : zone_(zone) {}

  void note_on(const midi::DeviceState& device, midi::Message message, int transpose) noexcept override {
    const int key = message.data1 + transpose;
    MUST(key >= 0 && key < midi::kKeys);
    MUST(std::abs(retuning_.pitch(message.channel(), key, static_cast<float>(key)).value_or(0)) < 256);
    const int master = device.master_of(message.channel(), zone_);
    MUST(master == message.channel() || master == 0 || master == midi::kChannels - 1);
    held_[message.channel()].set(message.data1);
  }
  void receive(const midi::DeviceState& device, midi::Message message,
               const midi::ControllerNews& /*news*/) noexcept override {
    const midi::ChannelState& channel = device.channel(message.channel());
    MUST(std::abs(channel.bend()) <= 1 && channel.bend_range().value_or(0) <= 96);
    if (message.status() == midi::Status::note_off) held_[message.channel()].reset(message.data1);
  }
  void receive_sysex(std::span<const std::uint8_t> payload) noexcept override { retuning_.apply(payload); }
  void let_go(midi::DeviceId /*device*/, midi::ChannelSet channels) noexcept override {
    for (int channel = 0; channel < midi::kChannels; ++channel) {
      if ((channels >> channel & 1) != 0) held_[channel].reset();
    }
  }
  midi::Zone assumed_zone() const noexcept override { return zone_; }

  bool holds_a_key() const {
    return std::ranges::any_of(held_, [](const auto& keys) { return keys.any(); });
  }

 private:
  midi::Zone zone_;
  midi::Retuning retuning_;
  std::array<std::bitset<midi::kKeys>, midi::kChannels> held_;
};

/// Does with a queue what the engine does, and gives the keys that the player has not lifted.
std::vector<midi::Message> play(midi::EventQueue& queue, midi::Router& router) {
  std::vector<midi::Message> note_offs;
  std::vector<std::uint8_t> sysex;
  midi::ClockFollower clock(48000);
  Frame now = 0;
  for (; const midi::Event* event = queue.front(); queue.pop()) {
    const midi::Message message = event->message();
    if (event->kind == midi::Event::Kind::release_all) {
      router.let_go();
    } else if (event->kind != midi::Event::Kind::message) {
      sysex.insert(sysex.end(), event->bytes.begin(), event->bytes.begin() + event->size);
      MUST(sysex.size() <= midi::kMaxSysexBytes);
      if (event->kind == midi::Event::Kind::sysex_last_piece) router.route_sysex(std::exchange(sysex, {}));
    } else if (message.status() == midi::Status::clock) {
      clock.tick(1, now);
      MUST(std::isfinite(clock.tempo(now).value_or(0)));
    } else if (message.has_channel()) {
      MUST(message.status_byte >= 0x80 && message.data1 < 0x80 && message.data2 < 0x80);
      router.route(message);
      if (message.status() == midi::Status::note_on)
        note_offs.push_back(midi::make_message(midi::Status::note_off, message.channel(), message.data1));
      now += Frame{message.data1} * message.data2;
    }
  }
  MUST(sysex.empty());
  return note_offs;
}

}  // namespace

void take(std::string_view input) {
  Part plain(midi::Zone::none);
  Part expressive(midi::Zone::lower);
  midi::SinkTable sinks;
  sinks.add(&plain);
  sinks.add(&expressive);
  const std::array<midi::Route, 3> routes{{{.sink = &plain, .key_high = 59, .transpose = -12},
                                           {.sink = &plain, .channel = 15, .transpose = 24},
                                           {.sink = &expressive, .channel = 0, .velocity_low = 32}}};
  const auto router = std::make_unique<midi::Router>(1, sinks);
  router->set_routes(routes);

  const auto queue = std::make_unique<midi::EventQueue>();
  queue->push(0, {reinterpret_cast<const std::uint8_t*>(input.data()), input.size()});
  for (const midi::Message note_off : play(*queue, *router)) router->route(note_off);
  MUST(!plain.holds_a_key() && !expressive.holds_a_key());
}

}  // namespace carillon::fuzz
