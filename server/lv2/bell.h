// Lets the audio thread wake another without a lock.
#pragma once

#include <semaphore.h>

#include <atomic>
#include <chrono>
#include <ctime>

namespace carillon::lv2 {

class Bell {
 public:
  Bell() noexcept { sem_init(&semaphore_, 0, 0); }
  ~Bell() { sem_destroy(&semaphore_); }
  Bell(const Bell&) = delete;
  Bell& operator=(const Bell&) = delete;

  /// [any thread]
  void ring() noexcept {
    if (!rung_.exchange(true)) sem_post(&semaphore_);
  }

  /// [one thread] It may return early.
  void wait(std::chrono::nanoseconds at_most) noexcept {
    constexpr long kNanoseconds = 1'000'000'000;
    timespec until{};
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_nsec += at_most.count();
    until = {until.tv_sec + until.tv_nsec / kNanoseconds, until.tv_nsec % kNanoseconds};
    sem_clockwait(&semaphore_, CLOCK_MONOTONIC, &until);
    rung_.exchange(false);
  }

 private:
  sem_t semaphore_{};
  std::atomic<bool> rung_{false};
};

}  // namespace carillon::lv2
