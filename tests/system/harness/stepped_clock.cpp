// For LD_PRELOAD: moves the wall clock by the seconds that the file $CLOCK_OFFSET_FILE holds at that moment.
// With $CLOCK_OFFSET_STEADY set, it moves the monotonic clock instead, so that minutes pass at once.
// libfaketime would also move the deadlines of monotonic timers, and so stop the daemon's event loop.

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <ctime>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the C library's are reserved
extern "C" int clock_gettime(clockid_t clock, timespec* time) noexcept {
  const int result = static_cast<int>(syscall(SYS_clock_gettime, clock, time));
  const bool steady = std::getenv("CLOCK_OFFSET_STEADY") != nullptr;  // NOLINT(concurrency-mt-unsafe)
  if (result != 0 || clock != (steady ? CLOCK_MONOTONIC : CLOCK_REALTIME)) return result;
  const char* name = std::getenv("CLOCK_OFFSET_FILE");  // NOLINT(concurrency-mt-unsafe): nothing sets any
  const int file = name == nullptr ? -1 : open(name, O_RDONLY | O_CLOEXEC);
  if (file < 0) return 0;
  std::array<char, 32> text{};
  if (read(file, text.data(), text.size() - 1) > 0) time->tv_sec += std::strtol(text.data(), nullptr, 10);
  close(file);
  return 0;
}
