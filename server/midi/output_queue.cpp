#include "midi/output_queue.h"

#include <algorithm>

namespace carillon::midi {

std::optional<OutputQueue::Item> OutputQueue::front() noexcept {
  if (std::uint64_t release_at = release_at_; owed_.empty() && taken() >= release_at) {
    owe_releases_of(Told::engaged);
    release_at_.compare_exchange_strong(release_at, kNoRelease);
  }
  if (!owed_.empty()) return Item{kAtOnce, owed_.back()};
  const Item* item = items_.front();
  return item != nullptr ? std::optional(*item) : std::nullopt;
}

void OutputQueue::pop() noexcept {
  if (!owed_.empty()) {
    owed_.pop_back();
    return;
  }
  const Message message = items_.front()->message;
  items_.pop();
  const std::optional<int> latch = latch_of(message);
  if (!latch) return;
  Told& told = told_[message.channel()][*latch];
  if (engages(message)) {
    told = Told::engaged;
  } else if (told == Told::engaged) {
    told = Told::released;
  }
}

void OutputQueue::confirm() noexcept {
  if (!owed_.empty()) return;
  for (auto& channel : told_) std::ranges::replace(channel, Told::released, Told::surely_released);
}

void OutputQueue::repeat_releases() noexcept {
  owed_.clear();
  owe_releases_of(Told::released);
}

void OutputQueue::connected() noexcept {
  for (auto& channel : told_) std::ranges::replace(channel, Told::surely_released, Told::released);
  repeat_releases();
  ++connections_;
}

void OutputQueue::owe_releases_of(Told told) noexcept {
  for (int channel = kChannels - 1; channel >= 0; --channel) {
    for (int latch = kLatches - 1; latch >= 0; --latch) {
      if (told_[channel][latch] != told) continue;
      told_[channel][latch] = Told::released;
      owed_.push_back(release_of(channel, latch));
    }
  }
}

}  // namespace carillon::midi
