// Threads that help the audio thread through a list of independent jobs.
#pragma once

#include <semaphore.h>

#include <atomic>

namespace carillon::rt {

/// The audio thread works through the list itself, so it never waits for a worker to wake: only for the end
/// of a job that a worker has begun. The crew makes no threads; whoever hosts the engine lends them.
class Crew {
 public:
  Crew();
  ~Crew();
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  /// [worker] Takes jobs until the crew is dismissed.
  void serve() noexcept;
  /// [control thread] Makes serve() return on this many threads, which must be all that were lent.
  void dismiss(int workers) noexcept;

  /// [any thread] Whether a worker is waiting for jobs.
  bool has_idle_worker() const noexcept { return idle_.load(std::memory_order_relaxed) > 0; }
  /// [any thread] Jobs that workers have done.
  long jobs_by_workers() const noexcept { return jobs_by_workers_.load(); }

  /// [audio thread] Calls `job(n)` once for each n below `jobs`, with the help of up to `workers` others.
  template <class Job>
  void run(int jobs, int workers, const Job& job) noexcept {
    job_ = &job;
    call_ = [](const void* erased, int index) noexcept { (*static_cast<const Job*>(erased))(index); };
    run(jobs, workers);
  }

 private:
  void run(int jobs, int workers) noexcept;
  int take_jobs() noexcept;

  const void* job_ = nullptr;
  void (*call_)(const void* job, int index) noexcept = nullptr;
  std::atomic<long> unclaimed_{0};  ///< Falls below zero as threads find that nothing is left.
  std::atomic<int> unfinished_{0};
  std::atomic<int> idle_{0};
  std::atomic<int> dismissals_{0};
  std::atomic<long> jobs_by_workers_{0};
  sem_t wake_{};  ///< Posting takes no lock, which std::counting_semaphore does not promise.
};

}  // namespace carillon::rt
