// The processor time that a thread has had, which other programs do not add to.
#pragma once

#include <ctime>

namespace carillon::rt {

/// [any thread] Its own.
inline double thread_seconds() noexcept {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace carillon::rt
