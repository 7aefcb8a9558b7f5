#include "io/jack_workers.h"

#include <jack/thread.h>
#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <utility>

#include "io/log.h"

namespace carillon::io {
namespace {

/// The audio thread waits for a job that a worker has begun, so a worker that any other program can push
/// aside would cause the dropouts that it is there to prevent.
int threads_by_default(int priority) {
  constexpr int kMost = 4;
  cpu_set_t cores;
  if (priority == 0 || sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  return std::min(CPU_COUNT(&cores), kMost);
}

void* serve_crew(void* crew) {
  pthread_setname_np(pthread_self(), "render worker");
  static_cast<rt::Crew*>(crew)->serve();
  return nullptr;
}

}  // namespace

JackWorkers::~JackWorkers() {
  crew_.dismiss(count());
  for (const jack_native_thread_t thread : threads_) pthread_join(thread, nullptr);
}

void JackWorkers::hire(jack_client_t* client, int threads, int priority) {
  const int wanted = (threads > 0 ? threads : threads_by_default(priority)) - 1;
  if (wanted == 0 || std::exchange(tried_, true)) return;
  while (count() < wanted) {
    jack_native_thread_t thread{};
    if (jack_client_create_thread(client, &thread, priority, priority > 0 ? 1 : 0, serve_crew, &crew_) != 0) {
      return log::warn("JACK would not make a real-time worker thread; rendering on fewer cores");
    }
    threads_.push_back(thread);
  }
}

}  // namespace carillon::io
