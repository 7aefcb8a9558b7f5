#include "io/host.h"

#include <link.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <cerrno>
#include <cstdio>
#include <fstream>
#include <string_view>
#include <system_error>
#include <thread>

namespace carillon::io {
namespace {

constexpr std::string_view kLimitsMend =
    "; run as the system service, or join group audio, run 'sudo dpkg-reconfigure -p high jackd2' and log in "
    "again";
/// What jackd gives its clients unless it is told otherwise.
constexpr int kJackClientPriority = 5;
/// The kernel counts address space against the limit, not pages in use: every thread's stack and arena, and
/// each table that is ever loaded.
constexpr rlim_t kAmpleLockBytes = rlim_t{4} << 30;

/// Raises the soft limit to the hard one, and returns it.
rlim_t raise_limit(int resource) {
  rlimit limit{};
  getrlimit(resource, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(resource, &limit);
  return limit.rlim_cur;
}

/// A privileged process is not held to the limit. Asking is surer than reading capabilities, which a user
/// namespace grants in name only.
bool may_lock(std::size_t bytes) {
  void* space = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (space == MAP_FAILED) return false;
  const bool allowed = mlock2(space, bytes, MLOCK_ONFAULT) == 0;
  munmap(space, bytes);
  return allowed;
}

/// Reads in the program itself and the maths library, so that the first use of an effect waits for no disk.
int read_in_audio_code(dl_phdr_info* object, std::size_t /*size*/, void* /*argument*/) {
  const std::string_view name = object->dlpi_name;
  if (!name.empty() && name.find("/libm.so") == std::string_view::npos) return 0;
  for (int index = 0; index < object->dlpi_phnum; ++index) {
    const auto& segment = object->dlpi_phdr[index];
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers.
    const auto* start = reinterpret_cast<const void*>(object->dlpi_addr + segment.p_vaddr);
    if (segment.p_type == PT_LOAD) mlock(start, segment.p_filesz);
  }
  return 0;
}

}  // namespace

MemoryLock lock_memory() {
  MemoryLock lock;
  const rlim_t limit = raise_limit(RLIMIT_MEMLOCK);
  if (limit != RLIM_INFINITY) lock.limit_bytes = limit;

  if (limit < kAmpleLockBytes && !may_lock(kAmpleLockBytes)) {
    lock.problem = "memory is not locked, so swapping may cause dropouts: the limit is " +
                   std::to_string(limit / 1024) + " KiB" + std::string(kLimitsMend);
  } else if (mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) != 0) {
    lock.problem =
        "memory is not locked, so swapping may cause dropouts: " + std::generic_category().message(errno) +
        std::string(kLimitsMend);
  } else {
    lock.locked = true;
    dl_iterate_phdr(read_in_audio_code, nullptr);
  }
  return lock;
}

void release_unused_jack_buffers() {
  constexpr std::ptrdiff_t kLargeBytes = 8 << 20;
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    void* start = nullptr;
    void* end = nullptr;
    if (line.find(" /dev/shm/jack-") == std::string::npos || line.find(" rw-s ") == std::string::npos ||
        std::sscanf(line.c_str(), "%p-%p", &start, &end) != 2) {
      continue;
    }
    const std::ptrdiff_t bytes = static_cast<char*>(end) - static_cast<char*>(start);
    if (bytes < kLargeBytes) continue;
    munlock(start, bytes);
    madvise(start, bytes, MADV_DONTNEED);
    mlock2(start, bytes, MLOCK_ONFAULT);
  }
}

RealtimePermit probe_realtime() {
  RealtimePermit permit;
  permit.priority_limit = static_cast<int>(std::min<rlim_t>(raise_limit(RLIMIT_RTPRIO), 99));
  bool allowed = false;
  std::thread([&allowed] {
    const sched_param parameters{.sched_priority = kJackClientPriority};
    allowed = pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters) == 0;
  }).join();
  if (!allowed) {
    permit.problem = "real-time priority is refused, so a busy machine may cause dropouts: the limit is " +
                     std::to_string(permit.priority_limit) + std::string(kLimitsMend);
  }
  return permit;
}

std::string cpu_governor() {
  std::string found;
  for (unsigned cpu = 0; cpu < std::thread::hardware_concurrency(); ++cpu) {
    std::ifstream("/sys/devices/system/cpu/cpu" + std::to_string(cpu) + "/cpufreq/scaling_governor") >> found;
    if (!found.empty() && found != "performance") break;
  }
  return found;
}

}  // namespace carillon::io
