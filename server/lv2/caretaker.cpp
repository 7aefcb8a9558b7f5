#include "lv2/caretaker.h"

#include <pthread.h>

#include "lv2/instance.h"

namespace carillon::lv2 {

Caretaker::~Caretaker() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    ending_ = true;
  }
  bell_.ring();
  thread_.join();
}

void Caretaker::take_on(std::shared_ptr<Instance> instance) {
  const std::lock_guard lock(mutex_);
  if (!thread_.joinable()) thread_ = std::thread([this] { work(); });
  wards_.push_back({std::move(instance)});
}

void Caretaker::retire(const Instance* instance) noexcept {
  const std::lock_guard lock(mutex_);
  for (Ward& ward : wards_) ward.retired = ward.retired || ward.instance.get() == instance;
  bell_.ring();
}

void Caretaker::work() {
  pthread_setname_np(pthread_self(), "carillon-lv2");
  for (std::vector<Ward> round;;) {
    {
      const std::lock_guard lock(mutex_);
      if (ending_) return;
      round = wards_;
      std::erase_if(wards_, [](const Ward& ward) { return ward.retired; });
    }
    for (const Ward& ward : round) {
      if (!ward.retired) ward.instance->attend();
    }
    round.clear();  // The retired are freed here, with no lock held.
    bell_.wait(Instance::kStateInterval / 2);
  }
}

}  // namespace carillon::lv2
