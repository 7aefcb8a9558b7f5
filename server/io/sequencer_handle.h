// A client of the ALSA sequencer, and what it can learn of other programs' ports.
#pragma once

#include <alsa/asoundlib.h>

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
  std::string name;       ///< "client:port".
  bool offered = false;   ///< Anyone may listen to it, as to a keyboard.
  bool playable = false;  ///< Anyone may send to it, as to a synthesiser.
  bool hardware = false;
};

/// Never blocks on an event. For one thread at a time.
class SequencerHandle {
 public:
  /// `streams` is as for snd_seq_open(). Throws with the cause and the mend.
  SequencerHandle(const std::string& name, int streams);

  snd_seq_t* get() const { return handle_.get(); }
  int id() const { return snd_seq_client_id(get()); }

  /// Empty if there is no such port, or it is the system's or this process's.
  std::optional<SequencerPort> port_at(PortAddress address) const;
  std::vector<SequencerPort> ports() const;
  bool connects(PortAddress from, PortAddress to) const;

  /// Passes on what alsa-lib returned, or throws as the constructor does if that is an error.
  static int check(int result);

 private:
  std::unique_ptr<snd_seq_t, int (*)(snd_seq_t*)> handle_{nullptr, snd_seq_close};
};

/// What a negative result of connecting two ports means.
std::string connection_error(int result);

/// For a thread that moves MIDI: above all that is not real-time and below any JACK client, if it may be.
void take_midi_priority();

}  // namespace carillon::io
