// The MIDI out thread: carries each output's queue to the ALSA port of that name.
#pragma once

#include <atomic>
#include <cstdint>
#include <list>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "engine/engine.h"
#include "io/bell.h"
#include "io/output_pacer.h"
#include "io/sequencer_link.h"

namespace carillon::io {

/// It has a thread and a client of its own, because closing a hardware port waits for the cable to drain,
/// and no keyboard should wait for that. Every method is for any thread.
class SequencerWriter {
 public:
  /// Whoever adds to a queue rings `bell`.
  SequencerWriter(std::string client_name, const rt::FrameClock& clock, Bell& bell);
  /// Ends all that the gear holds.
  ~SequencerWriter();

  /// The notes of one that is no longer among them are ended.
  void set_outputs(std::vector<engine::MidiOutput> outputs);
  /// A port or a connection has come or gone. It does not look for the sequencer until it has been told so.
  void look_again();
  /// Every output that is plugged in, with the reason if it is wanted and cannot be connected.
  std::map<std::string, std::string> plugged_in() const;

 private:
  using Clock = std::chrono::steady_clock;

  struct Output {
    Output(const engine::MidiOutput& wanted, const rt::FrameClock& clock)
        : link(wanted.name), pacer(wanted.queue, clock) {}

    SequencerLink link;
    OutputPacer pacer;
    std::optional<Clock::time_point> left;
  };

  void run();
  void take_wanted();
  void scan();
  void name_ports();
  Clock::time_point serve();
  void finish();

  const std::string client_name_;
  const rt::FrameClock& clock_;
  Bell& bell_;

  std::optional<SequencerHandle> handle_;
  std::map<std::string, SequencerPort> ports_;  ///< By the name of the output, which tells twins apart.
  std::list<Output> outputs_;
  Clock::time_point retry_at_ = Clock::time_point::max();

  mutable std::mutex mutex_;  ///< Guards the next two.
  std::optional<std::vector<engine::MidiOutput>> wanted_;
  std::map<std::string, std::string> plugged_in_;

  std::atomic<bool> stale_{false};
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

}  // namespace carillon::io
