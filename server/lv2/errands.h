// The worker feature: a plug-in's slow jobs, done away from the audio thread.
#pragma once

#include <lilv/lilv.h>
#include <lv2/worker/worker.h>

#include <memory>

#include "lv2/bell.h"
#include "lv2/message_ring.h"

namespace carillon::lv2 {

class Errands {
 public:
  Errands() = default;
  Errands(const Errands&) = delete;
  Errands& operator=(const Errands&) = delete;

  LV2_Worker_Schedule* feature() noexcept { return &feature_; }
  /// From now on, each job is done on the spot.
  void serve(LilvInstance* instance);
  /// From now on, jobs wait for work(), and the bell is rung for each.
  void defer_to(Bell* bell) noexcept { bell_ = bell; }

  /// [one thread that is not the audio thread] Does the jobs that wait.
  void work();
  /// [audio thread] After each run. Returns whether a job's result was handed over.
  bool end_run() noexcept;

 private:
  struct Rings {
    MessageRing jobs;
    MessageRing results;
  };

  static LV2_Worker_Status schedule(void* self, std::uint32_t size, const void* data);
  LV2_Worker_Status work(std::span<const std::byte> job);

  LV2_Worker_Schedule feature_{this, schedule};
  LV2_Handle plugin_ = nullptr;
  const LV2_Worker_Interface* worker_ = nullptr;
  std::unique_ptr<Rings> rings_;  ///< Null unless the plug-in has jobs.
  Bell* bell_ = nullptr;
};

}  // namespace carillon::lv2
