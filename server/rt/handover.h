// Hands immutable snapshots to the audio thread with one atomic exchange, and frees them once it has moved
// on.
#pragma once

#include <algorithm>
#include <atomic>
#include <limits>
#include <memory>
#include <vector>

#include "rt/frame.h"

namespace carillon::rt {

inline constexpr Frame kNever = std::numeric_limits<Frame>::max();

/// What is exchanged is the short list of snapshots that are waiting for their frame, usually one.
template <class Snapshot>
class Handover {
 public:
  /// More timed snapshots than this, waiting at once, take effect together with the last of them.
  static constexpr std::size_t kMostWaiting = 256;

  /// [control thread] What the next publish() will return.
  Generation next_generation() const noexcept { return published_ + 1; }

  /// [control thread] `snapshot` takes effect at `due`, but never before one that was published earlier.
  Generation publish(std::shared_ptr<const Snapshot> snapshot, Frame due = kAtOnce) {
    auto list = std::make_unique<List>();
    if (!lists_.empty()) {
      const Generation adopted = acknowledged();
      std::copy_if(lists_.back()->begin(), lists_.back()->end(), std::back_inserter(*list),
                   [&](const Entry& entry) { return entry.generation > adopted; });
    }
    if (!list->empty() && (due <= list->back().due || list->size() == kMostWaiting)) {
      due = std::max(due, list->back().due);
      list->pop_back();
    }
    list->push_back({++published_, due, std::move(snapshot)});
    lists_.push_back(std::move(list));

    // A list that comes back was never seen. Freeing it here bounds memory while no audio thread runs.
    const List* unseen = offered_.exchange(lists_.back().get(), std::memory_order_acq_rel);
    std::erase_if(lists_, [&](const auto& each) { return each.get() == unseen; });
    return published_;
  }

  /// [control thread] Frees every snapshot older than the acknowledged one.
  void collect() {
    const Generation adopted = acknowledged();
    std::erase_if(lists_, [&](const auto& list) { return list->back().generation < adopted; });
  }

  /// [control thread, while the audio thread is away] Frees every snapshot, the one in use too.
  void abandon() {
    offered_.store(nullptr);
    taken_ = nullptr;
    lists_.clear();
  }

  /// [any thread] The generation of the snapshot that the audio thread is using.
  Generation acknowledged() const noexcept { return acknowledged_.load(std::memory_order_acquire); }

  /// [audio thread] When the next snapshot is due, or kNever.
  Frame next_due() noexcept {
    if (offered_.load(std::memory_order_relaxed) != nullptr) {
      taken_ = offered_.exchange(nullptr, std::memory_order_acq_rel);
      next_ = 0;
      while ((*taken_)[next_].generation <= acknowledged()) ++next_;
    }
    return next_waiting();
  }
  /// [audio thread] As next_due(), but with no look for a newer list. A loop over this one ends.
  Frame next_waiting() const noexcept {
    return taken_ != nullptr && next_ < taken_->size() ? (*taken_)[next_].due : kNever;
  }

  /// [audio thread] Calls `use` with the snapshot that next_due() spoke of and its generation, then
  /// acknowledges it. The snapshot stays valid until the next one is acknowledged.
  template <class Use>
  void adopt(const Use& use) noexcept {
    const Entry& entry = (*taken_)[next_++];
    use(*entry.snapshot, entry.generation);
    acknowledged_.store(entry.generation, std::memory_order_release);
  }

 private:
  struct Entry {
    Generation generation;
    Frame due;
    std::shared_ptr<const Snapshot> snapshot;
  };
  using List = std::vector<Entry>;

  // The control thread's.
  std::vector<std::unique_ptr<const List>> lists_;
  Generation published_ = 0;

  std::atomic<const List*> offered_{nullptr};
  std::atomic<Generation> acknowledged_{0};

  // The audio thread's.
  const List* taken_ = nullptr;
  std::size_t next_ = 0;
};

}  // namespace carillon::rt
