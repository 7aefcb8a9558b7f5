// One stay on a JACK server: the client, its ports and their connections.
#pragma once

#include <jack/types.h>

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "io/jack_callback.h"
#include "io/jack_driver.h"

namespace carillon::io {

/// Any method may wait for the server, so all are for the driver's own thread.
class JackClient {
 public:
  /// Joins and activates, with the MIDI ports and one pair. `wake` is called on JACK's threads when something
  /// has changed, and must be as careful as a signal handler. Throws with the reason if it cannot join.
  JackClient(const JackOptions& options, JackCallback& callback, std::atomic<std::uint64_t>& xruns,
             std::function<void()> wake);
  ~JackClient();
  JackClient(const JackClient&) = delete;
  JackClient& operator=(const JackClient&) = delete;

  /// The server has ended, or has thrown us out.
  bool gone() const { return gone_; }
  /// Whether any port or connection has come or gone since the last call.
  bool take_graph_change() { return graph_changed_.exchange(false); }
  /// Whether midi_out has got a new connection since the last call. The graph's change is told first.
  bool take_midi_out_connection() { return midi_out_connected_.exchange(false); }
  /// The full names of the ports that have come since the last call.
  std::vector<std::string> take_arrivals();

  /// False if the server would not make them all.
  bool set_pairs(std::size_t pairs);
  /// Tells the server if the engine's latency has changed, or PipeWire has asked for it.
  void report_latency();

  std::vector<JackPortStatus> ports() const;
  /// Every port on the server, by its full name.
  std::vector<std::string> server_ports() const;
  std::vector<std::string> physical_outputs() const;
  /// Connects a port of ours, by its short name, in whichever direction it needs.
  bool connect(const std::string& port, const std::string& peer);
  /// Disconnects an output of ours, by its short name.
  void disconnect(const std::string& output, const std::string& peer);

  jack_client_t* handle() const { return client_; }
  int period() const;
  int realtime_priority() const;

 private:
  struct Close {
    void operator()(jack_client_t* client) const;
  };

  bool set_callbacks();
  void set_latencies(jack_latency_callback_mode_t mode) const;
  void note(std::atomic<bool>& flag);
  void note_arrival(jack_port_id_t id);
  void note_cable(jack_port_id_t end, bool plugged);
  std::vector<jack_port_t*> audio_ports() const;
  std::vector<jack_port_t*> own_ports() const;
  /// Null if there is none.
  const jack_port_t* own_port(const std::string& short_name) const;

  JackCallback& callback_;
  std::atomic<std::uint64_t>& xruns_;
  std::function<void()> wake_;
  std::atomic<bool> gone_{false};
  std::atomic<bool> graph_changed_{true};
  std::atomic<bool> midi_out_connected_{false};
  std::atomic<bool> latencies_due_{false};
  std::atomic<int> reported_latency_frames_{0};
  std::mutex arrivals_mutex_;
  std::vector<std::string> arrivals_;
  jack_client_t* client_ = nullptr;
  std::unique_ptr<jack_client_t, Close> closer_;  ///< Last, so that the callbacks end before what they use.
};

/// The server that these options lead to, by name.
std::string jack_server_name(const JackOptions& options);

}  // namespace carillon::io
