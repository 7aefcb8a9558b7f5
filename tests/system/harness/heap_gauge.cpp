// For LD_PRELOAD: answers each reader of the named pipe $HEAP_GAUGE_PIPE with the bytes that are allocated.
// Resident memory would hide a leak for as long as it fits in what was freed before.

#include <malloc.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <thread>

namespace {

void answer_readers(const char* name) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  while (true) {
    if (std::ofstream pipe(name); pipe) {
      const struct mallinfo2 heap = mallinfo2();
      pipe << heap.uordblks + heap.hblkhd << '\n';
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(100));  // For the reader to go.
  }
}

[[gnu::constructor]] void start_gauge() {
  const char* name = std::getenv("HEAP_GAUGE_PIPE");  // NOLINT(concurrency-mt-unsafe): there is one thread
  if (name != nullptr) std::thread(answer_readers, name).detach();
}

}  // namespace
