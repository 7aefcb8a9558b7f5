// Plays an engine through JACK, for as long as there is a server and again whenever one returns.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "engine/engine.h"
#include "io/bell.h"
#include "io/load_meter.h"
#include "io/post.h"
#include "midi/device_queue.h"
#include "rt/frame_clock.h"

namespace carillon::rt {
class OutputTap;
}

namespace carillon::io {

struct JackOptions {
  std::string server;  ///< Empty is JACK's default, which honours JACK_DEFAULT_SERVER.
  std::string client_name = "carillon";
  /// Whether out_1 and out_2 are connected at first. From then on, connections stay as the user leaves them.
  bool auto_connect = true;
  /// Where out_1, out_2 ... go, in order. Empty is the first two physical outputs.
  std::vector<std::string> connect_to;
  /// That render, the audio thread included. 0 is one for each core, up to four, if they can be real-time.
  int threads = 0;
  bool shed_load = true;
};

struct JackPortStatus {
  std::string name;  ///< Without the client's: "out_1", "midi_in", "midi_out".
  std::vector<std::string> connections;
};

struct JackStatus {
  bool running = false;
  std::string waiting_for;  ///< While not running: one line with the reason.
  std::string server;
  std::string client_name;
  int sample_rate = 0;  ///< These two are 0 while not running.
  int period = 0;
  int realtime_priority = 0;      ///< Of the audio thread. 0 if it is not scheduled in real time.
  int threads = 0;                ///< That render, the audio thread included.
  std::uint64_t xruns = 0;        ///< Since the driver was made, as are `connections` and `load`.
  std::uint64_t connections = 0;  ///< Times that a server was joined.
  Load load;
  std::vector<JackPortStatus> ports;
};

/// Every call that may wait for the server is made on a thread of the driver's, so none of these blocks.
/// It never starts a server. Made, used and destroyed on the control thread, unless a method says otherwise.
class JackDriver {
 public:
  /// Calls Engine::restart through `post` when a server goes or comes and when the rate changes.
  /// `on_change` runs on the control thread when audio has started or stopped.
  /// Drains the MIDI output `jack`, and rings `midi_sent` when there may be something for another's driver.
  /// Throws if the client's name is one that JACK cannot take.
  JackDriver(JackOptions options, engine::Engine& engine, rt::FrameClock& clock, Bell& midi_sent, Post post,
             std::function<void()> on_change = {});
  /// The engine, clock and bell are not touched afterwards. Waits at most two seconds for a hung server.
  ~JackDriver();
  JackDriver(const JackDriver&) = delete;
  JackDriver& operator=(const JackDriver&) = delete;

  /// Where the MIDI port's events go. Null, as at first, drops them.
  void set_midi_queue(std::shared_ptr<midi::DeviceQueue> queue);
  /// How many output blocks the scene has. Each gets a pair of ports; out_1 and out_2 always exist.
  /// Cheap when the count is the same, so call it after every commit.
  void set_output_count(std::size_t outputs);
  /// Of out_1 and out_2.
  rt::OutputTap& tap() const;

  /// [any thread] Whether the engine is being rendered.
  bool running() const noexcept;
  /// [any thread] Rises with each period.
  std::uint64_t periods() const noexcept;
  /// [any thread]
  JackStatus status() const;

 private:
  class Keeper;
  std::shared_ptr<Keeper> keeper_;
};

}  // namespace carillon::io
