// Our listening client of the ALSA sequencer: one port that timestamps what reaches it.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "io/sequencer_handle.h"

namespace carillon::io {

/// For one thread at a time.
class SequencerClient {
 public:
  using Clock = std::chrono::steady_clock;

  /// Subscribes to the kernel's announcements. Throws with the cause and the mend.
  explicit SequencerClient(const std::string& name);

  const SequencerHandle& handle() const { return handle_; }
  /// Readable when there are events.
  int descriptor() const;

  bool hears(PortAddress address) const { return handle_.connects(address, {handle_.id(), port_}); }
  /// Returns 0, or alsa-lib's negative error.
  int listen_to(PortAddress address);

  /// The next event, which is valid until the next call. Null when there is none, and then `overflowed` says
  /// whether the kernel threw some away.
  const snd_seq_event_t* read(bool& overflowed);
  /// Sets the sequencer's clock against ours. Call it before each run of reads.
  void compare_clocks();
  /// When the kernel delivered it.
  Clock::time_point arrival(const snd_seq_event_t& event) const;

 private:
  void start_queue(const std::string& name);

  SequencerHandle handle_;
  int port_ = 0;
  std::optional<int> queue_;
  Clock::time_point queue_origin_;
};

}  // namespace carillon::io
