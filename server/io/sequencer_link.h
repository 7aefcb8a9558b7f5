// A port of ours on the ALSA sequencer that leads to one MIDI output, whenever that is plugged in.
#pragma once

#include <optional>
#include <string>

#include "io/sequencer_handle.h"
#include "midi/message.h"

namespace carillon::io {

/// It sends along its connection and not to an address, which the kernel may have given to another by then.
class SequencerLink {
 public:
  explicit SequencerLink(std::string output) : output_(std::move(output)) {}
  ~SequencerLink() { drop_port(); }
  SequencerLink(const SequencerLink&) = delete;
  SequencerLink& operator=(const SequencerLink&) = delete;

  /// Takes where the output is now: null if it is away. Returns whether a connection was made.
  /// `handle` must outlive the link.
  bool follow(const SequencerHandle& handle, const SequencerPort* peer);
  /// False if the receiver had no room. With no receiver, it is discarded.
  bool send(midi::Message message) const;

  const std::string& output() const { return output_; }
  /// Why the output cannot be connected, though it is there. Empty if nothing is wrong.
  const std::string& error() const { return error_; }

 private:
  int connect(PortAddress peer);
  void drop_port();

  std::string output_;
  snd_seq_t* sequencer_ = nullptr;
  std::optional<int> port_;
  std::string error_;
};

}  // namespace carillon::io
