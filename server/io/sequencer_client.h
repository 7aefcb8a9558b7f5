// Our client of the ALSA sequencer: one port that timestamps what reaches it.
#pragma once

#include <alsa/asoundlib.h>

#include <chrono>
#include <compare>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace carillon::io {

/// Good only while the port lasts: the kernel gives the numbers to the next comer.
struct PortAddress {
  int client = 0;
  int port = 0;
  auto operator<=>(const PortAddress&) const = default;
};

struct SequencerPort {
  PortAddress address;
  std::string name;        ///< "client:port".
  bool offered = false;    ///< Anyone may listen to it, as to a keyboard.
  bool connected = false;  ///< To our port.
};

/// For one thread at a time.
class SequencerClient {
 public:
  using Clock = std::chrono::steady_clock;

  /// Subscribes to the kernel's announcements. Throws with the cause and the mend.
  explicit SequencerClient(const std::string& name);

  int id() const { return snd_seq_client_id(handle_.get()); }
  /// Readable when there are events.
  int descriptor() const;

  /// Empty if there is no such port, or it is the system's or ours.
  std::optional<SequencerPort> port_at(PortAddress address) const;
  std::vector<SequencerPort> ports() const;
  bool listen_to(PortAddress address);

  /// The next event, which is valid until the next call. Null when there is none, and then `overflowed` says
  /// whether the kernel threw some away.
  const snd_seq_event_t* read(bool& overflowed);
  /// Sets the sequencer's clock against ours. Call it before each run of reads.
  void compare_clocks();
  /// When the kernel delivered it.
  Clock::time_point arrival(const snd_seq_event_t& event) const;

 private:
  std::unique_ptr<snd_seq_t, int (*)(snd_seq_t*)> handle_{nullptr, snd_seq_close};
  int port_ = 0;
  int queue_ = 0;
  Clock::time_point queue_origin_;
};

}  // namespace carillon::io
