#include "io/sequencer_link.h"

#include <utility>

#include "io/log.h"
#include "io/sequencer_event.h"

namespace carillon::io {

bool SequencerLink::follow(const SequencerHandle& handle, const SequencerPort* peer) {
  sequencer_ = handle.get();
  if (peer == nullptr) {
    drop_port();
    error_.clear();
    return false;
  }
  if (port_ && handle.connects({handle.id(), *port_}, peer->address)) return false;
  // The port may still lead to one that had the name before. One that was refused is kept, since making
  // another would be announced, and bring us here again.
  if (error_.empty()) drop_port();
  const int result = connect(peer->address);
  const std::string before = std::exchange(error_, result < 0 ? connection_error(result) : "");
  if (result >= 0) {
    log::info("sending MIDI to '" + output_ + "'");
  } else if (error_ != before) {
    log::warn("cannot send MIDI to '" + output_ + "' yet: " + error_);
  }
  return result >= 0;
}

int SequencerLink::connect(PortAddress peer) {
  if (!port_) {
    const int port =
        snd_seq_create_simple_port(sequencer_, "midi_out", SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_NO_EXPORT,
                                   SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_APPLICATION);
    if (port < 0) return port;
    port_ = port;
  }
  return snd_seq_connect_to(sequencer_, *port_, peer.client, peer.port);
}

void SequencerLink::drop_port() {
  if (port_) snd_seq_delete_simple_port(sequencer_, *port_);
  port_.reset();
}

bool SequencerLink::send(midi::Message message) const {
  if (!port_) return true;
  snd_seq_event_t event = event_of(message);
  snd_seq_ev_set_source(&event, *port_);
  snd_seq_ev_set_subs(&event);
  snd_seq_ev_set_direct(&event);
  return snd_seq_event_output_direct(sequencer_, &event) >= 0;
}

}  // namespace carillon::io
