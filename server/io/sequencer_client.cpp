#include "io/sequencer_client.h"

#include <algorithm>

#include "io/log.h"

namespace carillon::io {
namespace {

/// The most that the kernel allows.
constexpr std::size_t kPoolEvents = 2000;

std::chrono::nanoseconds duration_of(const snd_seq_real_time_t& time) {
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

SequencerClient::SequencerClient(const std::string& name) : handle_(name, SND_SEQ_OPEN_DUPLEX) {
  const auto check = SequencerHandle::check;
  snd_seq_t* seq = handle_.get();
  check(snd_seq_set_client_pool_input(seq, kPoolEvents));
  // A SysEx event may be as large as the pool. One that does not fit this buffer is never handed over, and
  // holds up all that comes after it.
  check(snd_seq_set_input_buffer_size(seq, (kPoolEvents + 1) * sizeof(snd_seq_event_t)));
  start_queue(name);

  snd_seq_port_info_t* port = nullptr;
  snd_seq_port_info_alloca(&port);
  snd_seq_port_info_set_name(port, "midi_in");
  snd_seq_port_info_set_capability(port, SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE);
  snd_seq_port_info_set_type(port, SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_SOFTWARE |
                                       SND_SEQ_PORT_TYPE_SYNTHESIZER | SND_SEQ_PORT_TYPE_APPLICATION);
  snd_seq_port_info_set_midi_channels(port, 16);
  if (queue_) {
    snd_seq_port_info_set_timestamping(port, 1);
    snd_seq_port_info_set_timestamp_real(port, 1);
    snd_seq_port_info_set_timestamp_queue(port, *queue_);
  }
  check(snd_seq_create_port(seq, port));
  port_ = snd_seq_port_info_get_port(port);
  check(snd_seq_connect_from(seq, port_, SND_SEQ_CLIENT_SYSTEM, SND_SEQ_PORT_SYSTEM_ANNOUNCE));
}

/// The kernel has 32 queues for all programs, and ours is only a clock.
void SequencerClient::start_queue(const std::string& name) {
  const int queue = snd_seq_alloc_named_queue(handle_.get(), name.c_str());
  int result = queue;
  if (result >= 0) result = snd_seq_start_queue(handle_.get(), queue, nullptr);
  if (result >= 0) result = snd_seq_drain_output(handle_.get());
  if (result >= 0) {
    queue_ = queue;
  } else {
    log::warn(std::string("the ALSA sequencer has no queue for us, so events are timed as they are read: ") +
              snd_strerror(result));
  }
}

int SequencerClient::descriptor() const {
  pollfd watched{.fd = -1};
  snd_seq_poll_descriptors(handle_.get(), &watched, 1, POLLIN);
  return watched.fd;
}

int SequencerClient::listen_to(PortAddress address) {
  return snd_seq_connect_from(handle_.get(), port_, address.client, address.port);
}

const snd_seq_event_t* SequencerClient::read(bool& overflowed) {
  snd_seq_event_t* event = nullptr;
  const int result = snd_seq_event_input(handle_.get(), &event);
  overflowed = result == -ENOSPC;
  return result >= 0 ? event : nullptr;
}

void SequencerClient::compare_clocks() {
  snd_seq_queue_status_t* status = nullptr;
  snd_seq_queue_status_alloca(&status);
  if (!queue_ || snd_seq_get_queue_status(handle_.get(), *queue_, status) < 0) return;
  queue_origin_ = Clock::now() - duration_of(*snd_seq_queue_status_get_real_time(status));
}

SequencerClient::Clock::time_point SequencerClient::arrival(const snd_seq_event_t& event) const {
  const Clock::time_point now = Clock::now();
  if (event.queue != queue_ || !snd_seq_ev_is_real(&event)) return now;
  return std::min(now, queue_origin_ + duration_of(event.time.time));
}

}  // namespace carillon::io
