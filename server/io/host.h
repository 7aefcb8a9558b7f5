// What this machine grants to a process that must never be late.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace carillon::io {

struct MemoryLock {
  bool locked = false;
  std::optional<std::uint64_t> limit_bytes;  ///< Empty is unlimited.
  std::string problem;                       ///< If not locked: one line with the cause and the mend.
};

/// Keeps every page that the process touches, now or later, in RAM. Under a limit that the process could
/// outgrow it locks nothing, because allocation would fail there. Call it once, early.
MemoryLock lock_memory();

/// libjack reads in and locks the buffers of every port that the server could ever have, over 100 MB. The
/// server keeps them in RAM, so this process need only hold on to the pages that it touches.
void release_unused_jack_buffers();

struct RealtimePermit {
  int priority_limit = 0;  ///< RLIMIT_RTPRIO. A privileged process is allowed whatever this says.
  std::string problem;     ///< If not allowed: one line with the cause and the mend.
};

/// Tries real-time scheduling on a thread made for the purpose.
RealtimePermit probe_realtime();

/// The first frequency governor that is not "performance", or that. Empty where the kernel has none.
/// Reads sysfs.
std::string cpu_governor();

}  // namespace carillon::io
