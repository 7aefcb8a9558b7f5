// A wait-free queue of messages of any length, from one thread to another.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>

#include "rt/spsc_queue.h"

namespace carillon::lv2 {

class MessageRing {
 public:
  /// [producer] False if it does not fit.
  bool push(std::span<const std::byte> message) noexcept {
    if (words_.size() + 1 + words_for(message.size()) > kWords) return false;
    words_.push(message.size());
    for (std::size_t at = 0; at < message.size(); at += sizeof(Word)) {
      Word word = 0;
      std::memcpy(&word, &message[at], std::min(sizeof(Word), message.size() - at));
      words_.push(word);
    }
    return true;
  }

  /// [consumer] Valid until the next call, and aligned as an atom must be.
  std::optional<std::span<const std::byte>> pop() noexcept {
    const Word* first = words_.front();
    if (first == nullptr || words_.size() < 1 + words_for(*first)) return std::nullopt;
    const std::size_t bytes = *first;
    words_.pop();
    for (std::size_t index = 0; index < words_for(bytes); ++index) {
      taken_[index] = *words_.front();
      words_.pop();
    }
    return std::as_bytes(std::span(taken_)).first(bytes);
  }

 private:
  using Word = std::uint64_t;
  static constexpr std::size_t kWords = 4096;
  static constexpr std::size_t words_for(std::size_t bytes) {
    return (bytes + sizeof(Word) - 1) / sizeof(Word);
  }

  rt::SpscQueue<Word, kWords> words_;
  std::array<Word, kWords> taken_{};
};

}  // namespace carillon::lv2
