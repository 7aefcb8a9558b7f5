// A random performance: notes, pedals, controllers, commits, undo and redo, plugs and unplugs.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <set>
#include <tuple>
#include <vector>

#include "properties/offline_server.h"
#include "rig/gear.h"

namespace carillon::test {

/// One number, whose digits in various bases say what is done. Any number is a deed, so a list shrinks well.
using Deed = std::uint64_t;
using Deeds = std::vector<Deed>;

struct PerformanceOptions {
  int period = 64;
  /// Whether MIDI changes the scene too, by program changes and mapped controllers.
  bool midi_edits = true;
  /// Whether one client makes every commit, so that its sweeps join into one undo step as the clock decides.
  bool one_author = false;
  /// With this, which picks the first, it plays the factory's patches through effects and turns any
  /// parameter.
  std::optional<Deed> any_sound;
};

class Performance {
 public:
  explicit Performance(const PerformanceOptions& options = {});

  /// Does it, and may let a few milliseconds sound.
  void perform(Deed deed);
  /// Puts back each key, pedal and wheel with its own message, and lets the longest release pass.
  void finish();
  /// Some changes that suit the scene as it is, in protobuf's text format. A few are refused all the same.
  std::vector<std::string> changes(Deed deed);
  v1::Reply commit(const std::vector<std::string>& changes);

  OfflineServer server;
  Recording sound;
  std::array<Gear, 2> gear;  ///< On the MIDI outputs that routes may lead to.
  std::string heard_by_gear;
  int undone = 0;  ///< Steps that undo took back, less those redone.

 private:
  int pick(int choices);
  std::string pick_part();
  std::string pick_change();
  std::string pick_setting();
  std::string pick_any_setting();
  std::string pick_factory_patch();
  std::string pick_any_sound();
  void send(int device, int status, int first, int second);
  void hold(int device, int status, int number, bool down);
  void listen(int frames);
  void play();
  void express();
  void edit();

  PerformanceOptions options_;
  std::unique_ptr<control::Session> author_;
  std::uint64_t digits_ = 0;
  std::set<std::tuple<int, int, int>> down_;  ///< Keys and pedals: the device, the status and the number.
  std::set<std::pair<int, int>> bent_;        ///< Devices and channels.
};

}  // namespace carillon::test
