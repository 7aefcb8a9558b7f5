#include "lv2/errands.h"

namespace carillon::lv2 {
namespace {

std::span<const std::byte> bytes_at(const void* data, std::uint32_t size) {
  return {static_cast<const std::byte*>(data), size};
}

}  // namespace

void Errands::serve(LilvInstance* instance) {
  plugin_ = lilv_instance_get_handle(instance);
  worker_ = static_cast<const LV2_Worker_Interface*>(
      lilv_instance_get_extension_data(instance, LV2_WORKER__interface));
  if (worker_ != nullptr && worker_->work != nullptr) rings_ = std::make_unique<Rings>();
}

LV2_Worker_Status Errands::schedule(void* self, std::uint32_t size, const void* data) {
  auto& errands = *static_cast<Errands*>(self);
  if (errands.rings_ == nullptr) return LV2_WORKER_ERR_UNKNOWN;
  if (errands.bell_ == nullptr) return errands.work(bytes_at(data, size));
  if (!errands.rings_->jobs.push(bytes_at(data, size))) return LV2_WORKER_ERR_NO_SPACE;
  errands.bell_->ring();
  return LV2_WORKER_SUCCESS;
}

LV2_Worker_Status Errands::work(std::span<const std::byte> job) {
  const auto respond = [](void* results, std::uint32_t size, const void* data) {
    return static_cast<MessageRing*>(results)->push(bytes_at(data, size)) ? LV2_WORKER_SUCCESS
                                                                          : LV2_WORKER_ERR_NO_SPACE;
  };
  return worker_->work(plugin_, respond, &rings_->results, job.size(), job.data());
}

void Errands::work() {
  // So many at a time, or a plug-in that asks for a job in each run could keep this thread for good.
  constexpr int kMostJobs = 256;
  for (int done = 0; rings_ != nullptr && done < kMostJobs; ++done) {
    const auto job = rings_->jobs.pop();
    if (!job) return;
    work(*job);
  }
  if (rings_ != nullptr && bell_ != nullptr) bell_->ring();
}

bool Errands::end_run() noexcept {
  if (rings_ == nullptr) return false;
  // A result may start another job, which may be done on the spot.
  constexpr int kMostResults = 64;
  int handed = 0;
  for (; handed < kMostResults; ++handed) {
    const auto result = rings_->results.pop();
    if (!result) break;
    if (worker_->work_response != nullptr) worker_->work_response(plugin_, result->size(), result->data());
  }
  if (worker_->end_run != nullptr) worker_->end_run(plugin_);
  return handed > 0;
}

}  // namespace carillon::lv2
