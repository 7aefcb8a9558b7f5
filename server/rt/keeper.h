// Makes it safe for the audio thread to hold a shared_ptr: its copy is never the last, so it never frees.
#pragma once

#include <memory>
#include <unordered_map>

namespace carillon::rt {

/// For what may outlive the snapshot that brought it, such as the table of a note that is still sounding.
/// Every call is the control thread's.
class Keeper {
 public:
  template <class T>
  std::shared_ptr<T> keep(std::shared_ptr<T> thing) {
    if (thing != nullptr) kept_.try_emplace(thing.get(), thing);
    return thing;
  }

  /// Frees what nobody else holds. With no other holder, nobody can make a new copy meanwhile.
  void collect() {
    std::erase_if(kept_, [](const auto& entry) { return entry.second.use_count() == 1; });
  }

 private:
  std::unordered_map<const void*, std::shared_ptr<const void>> kept_;
};

}  // namespace carillon::rt
