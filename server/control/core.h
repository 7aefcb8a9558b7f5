// All that the control thread owns. Private to this folder: the faces see control.h.
#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "control/access.h"
#include "control/call.h"
#include "control/committer.h"
#include "control/crash_guard.h"
#include "control/live_scene.h"
#include "control/rig.h"
#include "control/saved_state.h"
#include "control/service.h"
#include "control/timeline.h"
#include "control/worker.h"
#include "io/host.h"
#include "io/service.h"
#include "library/library.h"

namespace carillon::control {

using Clock = std::chrono::steady_clock;

struct Core {
  Core(const ServiceOptions& options, EventLoop loop);

  /// Brings the next tick forward to at most this far off.
  void tick_within(Clock::duration delay);
  /// Throws if the transport cannot take one more client of that standing.
  void check_room(const Caller& caller, bool admitted) const;
  /// Cuts off the clients that have lost their access.
  void review_clients();

  const io::Post post;
  const std::function<void(Clock::time_point)> tick_at;
  const Clock::time_point started = Clock::now();
  Clock::time_point next_tick = Clock::time_point::max();
  Clock::time_point next_round;  ///< Of the chores that do not need every tick.
  std::function<void()> after_fade;
  Clock::time_point fade_ends;

  io::Watchdog watchdog;
  Clock::time_point next_feeding;
  Endpoints endpoints;
  io::MemoryLock memory_lock;
  io::RealtimePermit realtime;
  std::vector<std::string> warnings;
  std::uint64_t refusals = 0;

  const std::filesystem::path factory_folder;
  SavedState saved;
  std::uint64_t saved_serial = 0;
  const library::Library library;
  const CrashGuard crash_guard{saved.folder(), library.plugins()};
  bool on_trial = true;
  Access access;
  Rig rig;
  LiveScene live{rig};
  Committer committer{*this};
  Timeline timeline{*this};
  std::vector<std::shared_ptr<Client>> clients;
  std::uint64_t sessions_opened = 0;
  Worker loader{"carillon-load"};  ///< Last, so that its jobs end before what they use does.
};

}  // namespace carillon::control
