// The thread that does for instances whatever is too slow for the audio thread or the control thread.
#pragma once

#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "lv2/bell.h"

namespace carillon::lv2 {

class Instance;

/// The thread starts with the first instance. Any thread but the audio thread may call.
class Caretaker {
 public:
  Caretaker() = default;
  /// Frees the instances that are left.
  ~Caretaker();
  Caretaker(const Caretaker&) = delete;
  Caretaker& operator=(const Caretaker&) = delete;

  Bell& bell() noexcept { return bell_; }
  void take_on(std::shared_ptr<Instance> instance);
  /// Has it freed, soon.
  void retire(const Instance* instance) noexcept;

 private:
  struct Ward {
    std::shared_ptr<Instance> instance;
    bool retired = false;
  };

  void work();

  Bell bell_;
  std::mutex mutex_;
  std::vector<Ward> wards_;
  bool ending_ = false;
  std::thread thread_;
};

}  // namespace carillon::lv2
