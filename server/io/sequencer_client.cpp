#include "io/sequencer_client.h"

#include <array>
#include <cstdarg>

#include "io/log.h"
#include "io/sequencer_event.h"
#include "model/error.h"

namespace carillon::io {
namespace {

/// The most that the kernel allows.
constexpr std::size_t kPoolEvents = 2000;

void log_remark(const char* /*file*/, int /*line*/, const char* /*function*/, int /*error*/,
                const char* format, ...) {
  std::array<char, 256> remark{};
  va_list arguments;
  va_start(arguments, format);
  std::vsnprintf(remark.data(), remark.size(), format, arguments);
  va_end(arguments);
  log::debug(std::string("alsa-lib: ") + remark.data());
}

int check(int result) {
  if (result >= 0) return result;
  std::string mend;
  if (result == -ENOENT) mend = "; run 'sudo modprobe snd-seq', or give a container --device /dev/snd";
  if (result == -EACCES) mend = "; join group audio";
  throw Error(ErrorCode::unavailable,
              std::string("no ALSA sequencer, so keyboards are not heard: /dev/snd/seq: ") +
                  snd_strerror(result) + mend);
}

std::chrono::nanoseconds duration_of(const snd_seq_real_time_t& time) {
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

snd_seq_addr_t alsa_address(PortAddress address) {
  return {static_cast<unsigned char>(address.client), static_cast<unsigned char>(address.port)};
}

}  // namespace

SequencerClient::SequencerClient(const std::string& name) {
  snd_lib_error_set_handler(log_remark);
  snd_seq_t* seq = nullptr;
  check(snd_seq_open(&seq, "default", SND_SEQ_OPEN_DUPLEX, SND_SEQ_NONBLOCK));
  handle_.reset(seq);
  check(snd_seq_set_client_name(seq, name.c_str()));
  check(snd_seq_set_client_pool_input(seq, kPoolEvents));
  queue_ = check(snd_seq_alloc_named_queue(seq, name.c_str()));

  snd_seq_port_info_t* port = nullptr;
  snd_seq_port_info_alloca(&port);
  snd_seq_port_info_set_name(port, "midi_in");
  snd_seq_port_info_set_capability(port, SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE);
  snd_seq_port_info_set_type(port, SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_SOFTWARE |
                                       SND_SEQ_PORT_TYPE_SYNTHESIZER | SND_SEQ_PORT_TYPE_APPLICATION);
  snd_seq_port_info_set_midi_channels(port, 16);
  snd_seq_port_info_set_timestamping(port, 1);
  snd_seq_port_info_set_timestamp_real(port, 1);
  snd_seq_port_info_set_timestamp_queue(port, queue_);
  check(snd_seq_create_port(seq, port));
  port_ = snd_seq_port_info_get_port(port);

  check(snd_seq_start_queue(seq, queue_, nullptr));
  check(snd_seq_drain_output(seq));
  check(snd_seq_connect_from(seq, port_, SND_SEQ_CLIENT_SYSTEM, SND_SEQ_PORT_SYSTEM_ANNOUNCE));
}

int SequencerClient::descriptor() const {
  pollfd watched{.fd = -1};
  snd_seq_poll_descriptors(handle_.get(), &watched, 1, POLLIN);
  return watched.fd;
}

std::optional<SequencerPort> SequencerClient::port_at(PortAddress address) const {
  snd_seq_client_info_t* client = nullptr;
  snd_seq_port_info_t* port = nullptr;
  snd_seq_port_subscribe_t* subscription = nullptr;
  snd_seq_client_info_alloca(&client);
  snd_seq_port_info_alloca(&port);
  snd_seq_port_subscribe_alloca(&subscription);
  if (address.client == SND_SEQ_CLIENT_SYSTEM || address.client == id() ||
      snd_seq_get_any_client_info(handle_.get(), address.client, client) < 0 ||
      snd_seq_get_any_port_info(handle_.get(), address.client, address.port, port) < 0) {
    return std::nullopt;
  }
  const snd_seq_addr_t sender = alsa_address(address);
  const snd_seq_addr_t ours = alsa_address({id(), port_});
  snd_seq_port_subscribe_set_sender(subscription, &sender);
  snd_seq_port_subscribe_set_dest(subscription, &ours);

  constexpr unsigned kReadable = SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ;
  return SequencerPort{
      .address = address,
      .name = device_name(snd_seq_client_info_get_name(client), snd_seq_port_info_get_name(port)),
      .offered =
          (snd_seq_port_info_get_capability(port) & (kReadable | SND_SEQ_PORT_CAP_NO_EXPORT)) == kReadable,
      .connected = snd_seq_get_port_subscription(handle_.get(), subscription) == 0};
}

std::vector<SequencerPort> SequencerClient::ports() const {
  snd_seq_client_info_t* client = nullptr;
  snd_seq_port_info_t* port = nullptr;
  snd_seq_client_info_alloca(&client);
  snd_seq_port_info_alloca(&port);

  std::vector<SequencerPort> found;
  snd_seq_client_info_set_client(client, -1);
  while (snd_seq_query_next_client(handle_.get(), client) >= 0) {
    const int number = snd_seq_client_info_get_client(client);
    snd_seq_port_info_set_client(port, number);
    snd_seq_port_info_set_port(port, -1);
    while (snd_seq_query_next_port(handle_.get(), port) >= 0) {
      if (auto other = port_at({number, snd_seq_port_info_get_port(port)}))
        found.push_back(std::move(*other));
    }
  }
  return found;
}

bool SequencerClient::listen_to(PortAddress address) {
  return snd_seq_connect_from(handle_.get(), port_, address.client, address.port) >= 0;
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
  if (snd_seq_get_queue_status(handle_.get(), queue_, status) < 0) return;
  queue_origin_ = Clock::now() - duration_of(*snd_seq_queue_status_get_real_time(status));
}

SequencerClient::Clock::time_point SequencerClient::arrival(const snd_seq_event_t& event) const {
  const Clock::time_point now = Clock::now();
  if (event.queue != queue_ || !snd_seq_ev_is_real(&event)) return now;
  return std::min(now, queue_origin_ + duration_of(event.time.time));
}

}  // namespace carillon::io
