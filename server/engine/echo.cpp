#include "engine/echo.h"

#include <algorithm>
#include <utility>

namespace carillon::engine {
namespace {

/// How long a hand counts as still on a fader after it has moved, and how long an echo may take to return.
constexpr int kSettlingMilliseconds = 300;
constexpr int kLowBits = 0x7F;

}  // namespace

Echo::Echo(const Mapping& mapping, midi::Outlet& outlet, int sample_rate) noexcept
    : mapping_(mapping),
      outlet_(outlet),
      settling_frames_(Frame{kSettlingMilliseconds} * sample_rate / 1000),
      channel_(mapping.channel().value_or(0)) {}

bool Echo::hear(int channel, const midi::ControllerNews& news, Frame now) noexcept {
  const std::optional<midi::Movement> movement = mapping_.movement_in(channel, news);
  if (!movement) return false;
  // The upper half of 14 bits comes first, and looks like a value whose lower half is 0.
  const bool half = mapping_.is_wide() && news.plain.number < midi::cc::kLsbOffset;
  for (Sent& sent : sent_) {
    if (now >= sent.until || movement->value != (half ? sent.position & ~kLowBits : sent.position)) continue;
    if (!half) sent = {};
    return true;
  }
  if (std::exchange(channel_, channel) != channel) shown_.reset();
  // An encoder has no position of its own, so its ring needs even the steps that it made itself.
  if (mapping_.is_relative()) return false;
  shown_ = movement->value;
  touched_until_ = now + settling_frames_;
  return false;
}

void Echo::show(Frame now) noexcept {
  if (now < touched_until_) return;
  const std::uint32_t connections = outlet_.queue().connections();
  if (std::exchange(connections_, connections) != connections) shown_.reset();
  if (shown_ && mapping_.agrees_with(*shown_)) return;
  const int position = mapping_.position();
  if (!send(position)) return;
  shown_ = position;
  sent_[sends_++ % sent_.size()] = {position, now + settling_frames_};
}

bool Echo::send(int position) noexcept {
  namespace cc = midi::cc;
  const auto control = [this](int number, int value) {
    return midi::make_message(midi::Status::controller, channel_, number, value & kLowBits);
  };
  const int number = mapping_.number();
  switch (mapping_.mode()) {
    case model::CcMode::fourteen_bit:
      return outlet_.tell(
          std::array{control(number, position >> 7), control(number + cc::kLsbOffset, position)});
    case model::CcMode::nrpn:
      return outlet_.tell(std::array{control(cc::kNrpnMsb, number >> 7), control(cc::kNrpnLsb, number),
                                     control(cc::kDataMsb, position >> 7), control(cc::kDataLsb, position)});
    default: return outlet_.tell(std::array{control(number, position)});
  }
}

}  // namespace carillon::engine
