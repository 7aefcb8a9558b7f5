// Outboard gear on one of an engine's MIDI outputs, with the driver that leads to it.
#pragma once

#include <memory>
#include <set>
#include <string>
#include <vector>

#include "engine/engine.h"

namespace carillon::test {

/// As unforgiving as real gear can be: each note-on needs a note-off, and it obeys no channel mode message.
class Gear {
 public:
  Gear(const engine::Engine& engine, std::string output) : engine_(engine), output_(std::move(output)) {}

  /// What has come since the last call: "90 3C 64, B0 40 7F".
  std::string hear();
  /// Hears, and says whether every key and pedal is up and every wheel at rest.
  bool at_rest();
  /// Of the messages that the last call heard.
  const std::vector<Frame>& frames() const { return frames_; }
  /// Null while the engine does not list the output.
  midi::OutputQueue* queue() const;

 private:
  const engine::Engine& engine_;
  std::string output_;
  std::shared_ptr<midi::OutputQueue> queue_;
  std::vector<Frame> frames_;
  std::multiset<std::pair<int, int>> engaged_;  ///< Channels and latches.
};

}  // namespace carillon::test
