// Lets the audio thread wake one that sleeps. Unlike a Wakeup it writes to no file, and cannot be polled.
#pragma once

#include <semaphore.h>

#include <chrono>
#include <ctime>

namespace carillon::io {

class Bell {
 public:
  Bell() { sem_init(&rings_, 0, 0); }
  ~Bell() { sem_destroy(&rings_); }
  Bell(const Bell&) = delete;
  Bell& operator=(const Bell&) = delete;

  /// [any thread]
  void ring() noexcept { sem_post(&rings_); }

  /// Returns once it has been rung, or the time has come.
  void wait_until(std::chrono::steady_clock::time_point time) noexcept {
    const auto seconds = std::chrono::floor<std::chrono::seconds>(time.time_since_epoch());
    const timespec until{seconds.count(),
                         std::chrono::nanoseconds(time.time_since_epoch() - seconds).count()};
    sem_clockwait(&rings_, CLOCK_MONOTONIC, &until);
    while (sem_trywait(&rings_) == 0) {
    }
  }

 private:
  sem_t rings_{};
};

}  // namespace carillon::io
