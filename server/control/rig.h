// The engine with all that is plugged into it: JACK, the ALSA sequencer and the MIDI devices and outputs.
#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "engine/engine.h"
#include "io/jack_driver.h"
#include "io/sequencer.h"
#include "rt/frame_clock.h"

namespace carillon::control {

inline constexpr int kRateBeforeJack = 48000;

inline constexpr const char* kJackDevice = model::kJackMidi;
inline constexpr const char* kOscDevice = "osc";
inline constexpr const char* kRpcDevice = "rpc";

class Rig {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;

  struct Device {
    std::shared_ptr<midi::DeviceQueue> queue;
    Frame last_live = kAtOnce;  ///< The latest frames that the control thread has pushed.
    Frame last_ahead = kAtOnce;
  };

  /// One that is plugged in, or that the scene sends to.
  struct MidiOutput {
    std::shared_ptr<midi::OutputQueue> queue;  ///< Null if nothing is sent to it.
    bool present = false;
    std::string error;
    bool looped = false;
    bool operator==(const MidiOutput&) const = default;
  };

  Rig();

  /// Starts the drivers. Commit the first scene before this, so that the first period plays it.
  void start(const io::JackOptions& options, std::set<std::string> closed, const io::Post& post);
  /// Sends a scene to the engine and gives JACK a pair of ports for each of its outputs.
  Generation commit(const model::Scene& scene, const engine::Assets& assets,
                    const engine::CommitOptions& options = {});
  /// Notices an audio thread that has stalled and queues that have dropped events.
  void tick(TimePoint now);

  /// Whether frames are being rendered. Not so under a JACK server that hangs.
  bool running() const { return jack_ && jack_->running() && clock_.running() && !stalled_; }
  engine::Engine& engine() { return engine_; }
  const rt::FrameClock& clock() const { return clock_; }
  /// These two only after start().
  const io::JackDriver& jack() const { return *jack_; }
  const io::Sequencer& sequencer() const { return *sequencer_; }

  /// Plays bytes as `osc` or `rpc`. Both drop them while there is no audio or the device is closed.
  void play_live(const std::string& device, Frame frame, std::span<const std::uint8_t> bytes);
  void play_ahead(const std::string& device, Frame frame, std::span<const std::uint8_t> bytes);
  /// Silences everything, including what has been queued and not yet played.
  void panic();

  /// Those that are open and plugged in.
  const std::map<std::string, Device>& devices() const { return devices_; }
  const std::set<std::string>& closed() const { return closed_; }
  bool is_present(const std::string& name) const;
  /// Throws, with the nearest name, if the device is neither plugged in nor closed.
  void set_open(const std::string& name, bool open);
  /// For the end, when no new note may start. They do not count as closed, so the next run has them.
  void remove_devices();
  /// As of the last tick or commit.
  const std::map<std::string, MidiOutput>& midi_outputs() const { return midi_outputs_; }
  void reset_dropped();
  /// Rises when a device or a MIDI output comes, goes or drops events.
  std::uint64_t devices_serial() const { return devices_serial_; }

 private:
  std::shared_ptr<midi::DeviceQueue> add(const std::string& name);
  void remove(const std::string& name);
  void follow_midi_outputs();

  engine::Engine engine_;
  rt::FrameClock clock_;
  io::Bell midi_sent_;
  std::map<std::string, Device> devices_;
  std::map<std::string, MidiOutput> midi_outputs_;
  std::set<std::string> closed_;
  std::uint64_t devices_serial_ = 1;
  std::uint64_t dropped_ = 0;
  std::size_t outputs_ = 0;
  std::uint64_t periods_ = 0;
  TimePoint last_advance_;
  bool stalled_ = false;
  std::unique_ptr<io::JackDriver> jack_;
  std::unique_ptr<io::Sequencer> sequencer_;
};

}  // namespace carillon::control
