// The control thread's list of MIDI outputs: those that the scene names, and those that still hold a note.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/engine.h"
#include "engine/snapshot.h"

namespace carillon::engine {

/// Outlives a restart of the engine, as the gear and its notes do.
class MidiOutputs {
 public:
  /// Outputs that may hold notes after leaving the scene. Beyond that, the oldest one's notes are ended.
  static constexpr std::size_t kMostLingering = 32;

  /// While nothing renders: ends all that is held. `now` is the new audio thread's.
  void restart(const Frame& now, int sample_rate);
  /// The output stays for good, named or not.
  std::shared_ptr<midi::OutputQueue> pin(const std::string& name);

  // These three build a Routing. The first two put what they return in it.
  midi::Outlet& outlet(Routing& routing, const std::string& name);
  Echo& echo(Routing& routing, const Mapping& mapping, const std::string& output);
  /// Adds the outputs that the routing does not name, but may owe a release.
  void complete(Routing& routing, Generation generation);

  /// Forgets the outputs that nothing can reach any more.
  void collect(Generation acknowledged);
  std::vector<MidiOutput> list() const;

 private:
  struct Entry {
    std::shared_ptr<midi::OutputQueue> queue = std::make_shared<midi::OutputQueue>();
    std::shared_ptr<midi::Outlet> outlet;
    std::optional<Generation> left;  ///< The commit that stopped naming it.
    bool pinned = false;

    bool lingers() const { return left && !pinned; }
  };

  void limit_lingering();

  const Frame* now_ = nullptr;
  int sample_rate_ = 0;
  unsigned outlets_made_ = 0;
  std::map<std::string, Entry> entries_;
  std::vector<std::shared_ptr<Echo>> echoes_;  ///< Of the last routing.
};

}  // namespace carillon::engine
