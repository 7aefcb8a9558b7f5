#include "rt/crew.h"

#include "rt/audio_scope.h"

namespace carillon::rt {
namespace {

void spin_once() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

bool take_one(std::atomic<int>& count) {
  int seen = count.load();
  while (seen > 0 && !count.compare_exchange_weak(seen, seen - 1)) spin_once();
  return seen > 0;
}

}  // namespace

Crew::Crew() { sem_init(&wake_, 0, 0); }

Crew::~Crew() { sem_destroy(&wake_); }

void Crew::serve() noexcept {
  while (!take_one(dismissals_)) {
    ++idle_;
    while (sem_wait(&wake_) != 0) spin_once();  // A signal came.
    const AudioScope scope;
    jobs_by_workers_ += take_jobs();
  }
}

void Crew::dismiss(int workers) noexcept {
  dismissals_ += workers;
  // A worker that is not waiting leaves its post behind, and that only wakes a later one for nothing.
  idle_ -= workers;
  for (int worker = 0; worker < workers; ++worker) sem_post(&wake_);
}

void Crew::run(int jobs, int workers) noexcept {
  unfinished_.store(jobs);
  unclaimed_.store(jobs);
  for (; workers > 0 && has_idle_worker(); --workers) {
    --idle_;
    sem_post(&wake_);
  }
  take_jobs();
  while (unfinished_.load() > 0) spin_once();
}

int Crew::take_jobs() noexcept {
  int taken = 0;
  for (long left = unclaimed_--; left > 0; left = unclaimed_--) {
    call_(job_, static_cast<int>(left - 1));
    --unfinished_;
    ++taken;
  }
  return taken;
}

}  // namespace carillon::rt
