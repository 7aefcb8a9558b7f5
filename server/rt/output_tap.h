// Hands a copy of the output from the audio thread to one other thread, wait-free.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>

namespace carillon::rt {

class OutputTap {
 public:
  /// A third of a second at 192 kHz.
  static constexpr std::size_t kCapacity = std::size_t{1} << 16;

  /// [reader] While it is closed, as at first, the audio thread copies nothing.
  void set_open(bool open) noexcept { open_.store(open, std::memory_order_relaxed); }

  /// [audio thread] Frames that do not all fit are left out.
  void write(const float* left, const float* right, std::size_t frames) noexcept {
    if (!open_.load(std::memory_order_relaxed)) return;
    const std::uint64_t at = written_.load(std::memory_order_relaxed);
    if (at + frames - read_.load(std::memory_order_acquire) > kCapacity) return;
    const std::size_t start = at % kCapacity;
    const std::size_t before_wrap = std::min(frames, kCapacity - start);
    const auto copy = [&](const float* from, Channel& to) {
      std::copy_n(from, before_wrap, to.begin() + start);
      std::copy_n(from + before_wrap, frames - before_wrap, to.begin());
    };
    copy(left, left_);
    copy(right, right_);
    written_.store(at + frames, std::memory_order_release);
  }

  /// [reader] Calls `take(left, right)` for each frame that is waiting.
  template <class Take>
  void read(const Take& take) {
    const std::uint64_t end = written();
    for (std::uint64_t at = read_.load(std::memory_order_relaxed); at < end; ++at)
      take(left_[at % kCapacity], right_[at % kCapacity]);
    read_.store(end, std::memory_order_release);
  }

  /// [any thread] Frames that have ever been copied.
  std::uint64_t written() const noexcept { return written_.load(std::memory_order_acquire); }

 private:
  using Channel = std::array<float, kCapacity>;

  std::atomic<bool> open_{false};
  std::atomic<std::uint64_t> written_{0};
  Channel left_{};
  Channel right_{};
  std::atomic<std::uint64_t> read_{0};
};

}  // namespace carillon::rt
