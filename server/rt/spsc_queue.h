// A wait-free queue between one producing thread and one consuming thread.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace carillon::rt {

template <class Item, std::size_t Capacity>
class SpscQueue {
  static_assert(std::is_trivially_copyable_v<Item> && std::has_single_bit(Capacity));

 public:
  /// [producer] False if the queue is full.
  bool push(const Item& item) noexcept {
    const std::uint64_t at = pushed_.load(std::memory_order_relaxed);
    if (at - popped_.load(std::memory_order_acquire) == Capacity) return false;
    items_[at % Capacity] = item;
    pushed_.store(at + 1, std::memory_order_release);
    return true;
  }

  /// [consumer] Null if the queue is empty. Valid until pop().
  const Item* front() const noexcept {
    const std::uint64_t at = popped_.load(std::memory_order_relaxed);
    return at == pushed_.load(std::memory_order_acquire) ? nullptr : &items_[at % Capacity];
  }
  /// [consumer] The queue must not be empty.
  void pop() noexcept {
    popped_.store(popped_.load(std::memory_order_relaxed) + 1, std::memory_order_release);
  }

  /// [any thread]
  std::uint64_t pushed() const noexcept { return pushed_.load(std::memory_order_acquire); }
  std::uint64_t popped() const noexcept { return popped_.load(std::memory_order_acquire); }
  std::size_t size() const noexcept {
    const std::uint64_t taken = popped();  // First, so that the difference cannot be negative.
    return pushed() - taken;
  }

 private:
  static constexpr std::size_t kCacheLine = 64;
  alignas(kCacheLine) std::atomic<std::uint64_t> pushed_{0};
  alignas(kCacheLine) std::atomic<std::uint64_t> popped_{0};
  alignas(kCacheLine) std::array<Item, Capacity> items_{};
};

}  // namespace carillon::rt
