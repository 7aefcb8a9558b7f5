// The keys that are down on a monophonic part, and which of them should sound.
#pragma once

#include "engine/notes/note.h"
#include "model/patch_rows.h"
#include "rt/fixed_vector.h"

namespace carillon::engine {

class HeldKeys {
 public:
  struct Key {
    Note note;
    /// Alive for as long as the key is listed: a device's keys are let go before it leaves.
    const midi::DeviceState* device = nullptr;
  };

  void press(const Key& key) noexcept {
    const Note oldest = keys_[0].note;
    const bool full = keys_.full();
    lift([&](const Note& note) { return note.same_as(key.note) || (full && note.same_as(oldest)); });
    keys_.push_back(key);
  }

  template <class Which>
  void lift(const Which& which) noexcept {
    keys_.erase_if([&](const Key& key) { return which(key.note); });
  }

  /// Null when no key is down.
  const Key* winner(model::patch::NotePriority priority) const noexcept {
    using model::patch::NotePriority;
    const Key* best = nullptr;
    for (const Key& key : keys_) {
      const int above = best != nullptr ? key.note.sounding_key - best->note.sounding_key : 0;
      if (priority == NotePriority::last || (priority == NotePriority::low ? above <= 0 : above >= 0))
        best = &key;
    }
    return best;
  }

 private:
  rt::FixedVector<Key, midi::kKeys> keys_;  ///< Oldest first.
};

}  // namespace carillon::engine
