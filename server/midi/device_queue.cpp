#include "midi/device_queue.h"

#include <algorithm>

#include "midi/latch.h"

namespace carillon::midi {
namespace {

/// Whether losing this message could leave something sounding, or out of tune.
bool ends_something(Message message) {
  if (latch_of(message)) return !engages(message);
  const bool mode = message.status() == Status::controller && message.data1 >= cc::kAllSoundOff;
  return mode || message.status() == Status::reset;
}

}  // namespace

void EventQueue::push(Frame frame, std::span<const std::uint8_t> bytes) noexcept {
  for (const std::uint8_t byte : bytes) {
    const ByteParser::Result result = parser_.feed(byte);
    if (result == ByteParser::Result::message) push_message(frame, parser_.message());
    if (result == ByteParser::Result::sysex) push_sysex(frame, parser_.sysex());
  }
}

void EventQueue::release_all(Frame frame) noexcept {
  // Nothing else may take the last place, so if the queue is full it ends with one of these already.
  events_.push({frame, Event::Kind::release_all});
}

std::size_t EventQueue::room() const noexcept {
  return kCapacity - kKeptForReleases - std::min(fill(), kCapacity - kKeptForReleases);
}

void EventQueue::push_message(Frame frame, Message message) noexcept {
  const bool release = ends_something(message);
  if (release ? fill() + 1 < kCapacity : room() > 0) {
    events_.push({frame, Event::Kind::message, 3, {message.status_byte, message.data1, message.data2}});
    return;
  }
  count_dropped(1);
  if (release) release_all(frame);
}

void EventQueue::push_sysex(Frame frame, std::span<const std::uint8_t> payload) noexcept {
  Event piece{frame};
  if (payload.size() > room() * piece.bytes.size()) {
    count_dropped(1);
    return;
  }
  while (!payload.empty()) {
    piece.size = static_cast<std::uint8_t>(std::min(payload.size(), piece.bytes.size()));
    std::copy_n(payload.begin(), piece.size, piece.bytes.begin());
    payload = payload.subspan(piece.size);
    piece.kind = payload.empty() ? Event::Kind::sysex_last_piece : Event::Kind::sysex_piece;
    events_.push(piece);
  }
}

}  // namespace carillon::midi
