// The MIDI in thread: follows the sequencer's ports as they come and go, and puts their events in their
// queues.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "io/sequencer_client.h"
#include "io/wakeup.h"
#include "midi/device_queue.h"
#include "rt/frame_clock.h"

namespace carillon::io {

/// Counts the ports that have been met. Unlike an address, it is never used again.
using SourceId = std::uint64_t;

class SequencerReader {
 public:
  /// Called on the MIDI thread.
  struct Reports {
    /// Its events are held until set_queue() answers.
    std::function<void(SourceId source, const std::string& name)> came;
    /// All its events are in its queue.
    std::function<void(SourceId source)> went;
    /// The sequencer has been found, or some port or connection on it has changed.
    std::function<void()> changed;
  };

  SequencerReader(std::string client_name, const rt::FrameClock& clock, Reports reports);
  ~SequencerReader();

  /// [any thread] Where the source's events go from now on. Null drops them.
  void set_queue(SourceId source, std::shared_ptr<midi::DeviceQueue> queue);
  /// [any thread] Why there is no sequencer. Empty if there is one.
  std::string problem() const;

 private:
  struct Source {
    SourceId id = 0;
    std::string name;
    bool answered = false;
    std::shared_ptr<midi::DeviceQueue> queue;
    std::vector<std::uint8_t> held;  ///< Until it is answered.
    std::uint64_t lost = 0;          ///< Events that there was no room to hold.
  };

  void open();
  void run();
  void read_events();
  void take_answers();
  void announce(const snd_seq_event_t& event);
  void deliver(const snd_seq_event_t& event);
  void recover_from_overflow();
  void scan();
  void consider(const SequencerPort& port);
  bool listen_to(const SequencerPort& port);
  void try_refused_again();
  Source& add(const SequencerPort& port);
  void remove(PortAddress address);

  const std::string client_name_;
  const rt::FrameClock& clock_;
  const Reports reports_;

  std::optional<SequencerClient> client_;
  std::map<PortAddress, Source> sources_;
  std::vector<Source> leaving_;    ///< Gone before they were answered.
  std::set<PortAddress> refused_;  ///< Keyboards that could not be connected.
  SequencerClient::Clock::time_point last_try_;
  SourceId last_id_ = 0;
  SequencerClient::Clock::time_point last_overflow_warning_;

  mutable std::mutex mutex_;  ///< Guards the next two.
  std::string problem_;
  std::vector<std::pair<SourceId, std::shared_ptr<midi::DeviceQueue>>> answers_;

  std::atomic<bool> has_answers_{false};
  std::atomic<bool> stopping_{false};
  Wakeup wakeup_;
  std::thread thread_;
};

}  // namespace carillon::io
