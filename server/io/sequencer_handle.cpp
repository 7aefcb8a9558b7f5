#include "io/sequencer_handle.h"

#include <pthread.h>
#include <unistd.h>

#include <array>
#include <cstdarg>
#include <mutex>

#include "io/log.h"
#include "io/sequencer_event.h"
#include "model/error.h"

namespace carillon::io {
namespace {

void log_alsa_remark(const char* /*file*/, int /*line*/, const char* /*function*/, int /*error*/,
                     const char* format, ...) {
  std::array<char, 256> remark{};
  va_list arguments;
  va_start(arguments, format);
  std::vsnprintf(remark.data(), remark.size(), format, arguments);
  va_end(arguments);
  log::debug(std::string("alsa-lib: ") + remark.data());
}

snd_seq_addr_t alsa_address(PortAddress address) {
  return {static_cast<unsigned char>(address.client), static_cast<unsigned char>(address.port)};
}

}  // namespace

SequencerHandle::SequencerHandle(const std::string& name, int streams) {
  static std::once_flag once;  // The handler is the whole process's, and is not guarded.
  std::call_once(once, [] { snd_lib_error_set_handler(log_alsa_remark); });
  snd_seq_t* seq = nullptr;
  check(snd_seq_open(&seq, "default", streams, SND_SEQ_NONBLOCK));
  handle_.reset(seq);
  check(snd_seq_set_client_name(seq, name.c_str()));
}

int SequencerHandle::check(int result) {
  if (result >= 0) return result;
  std::string mend;
  if (result == -ENOENT) mend = "; run 'sudo modprobe snd-seq', or give a container --device /dev/snd";
  if (result == -EACCES) mend = "; join group audio";
  if (result == -EPERM) mend = "; give a container --device /dev/snd";
  throw Error(ErrorCode::unavailable,
              std::string("no ALSA sequencer, so keyboards are not heard: /dev/snd/seq: ") +
                  snd_strerror(result) + mend);
}

std::optional<SequencerPort> SequencerHandle::port_at(PortAddress address) const {
  snd_seq_client_info_t* client = nullptr;
  snd_seq_port_info_t* port = nullptr;
  snd_seq_client_info_alloca(&client);
  snd_seq_port_info_alloca(&port);
  if (address.client == SND_SEQ_CLIENT_SYSTEM || address.client == id() ||
      snd_seq_get_any_client_info(get(), address.client, client) < 0 ||
      snd_seq_client_info_get_pid(client) == getpid() ||
      snd_seq_get_any_port_info(get(), address.client, address.port, port) < 0) {
    return std::nullopt;
  }
  const auto open_to = [&](unsigned wanted) {
    return (snd_seq_port_info_get_capability(port) & (wanted | SND_SEQ_PORT_CAP_NO_EXPORT)) == wanted;
  };
  return SequencerPort{
      .address = address,
      .name = device_name(snd_seq_client_info_get_name(client), snd_seq_port_info_get_name(port)),
      .offered = open_to(SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ),
      .playable = open_to(SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE),
      .hardware = (snd_seq_port_info_get_type(port) & SND_SEQ_PORT_TYPE_HARDWARE) != 0};
}

std::vector<SequencerPort> SequencerHandle::ports() const {
  snd_seq_client_info_t* client = nullptr;
  snd_seq_port_info_t* port = nullptr;
  snd_seq_client_info_alloca(&client);
  snd_seq_port_info_alloca(&port);

  std::vector<SequencerPort> found;
  snd_seq_client_info_set_client(client, -1);
  while (snd_seq_query_next_client(get(), client) >= 0) {
    const int number = snd_seq_client_info_get_client(client);
    snd_seq_port_info_set_client(port, number);
    snd_seq_port_info_set_port(port, -1);
    while (snd_seq_query_next_port(get(), port) >= 0) {
      if (auto other = port_at({number, snd_seq_port_info_get_port(port)}))
        found.push_back(std::move(*other));
    }
  }
  return found;
}

bool SequencerHandle::connects(PortAddress from, PortAddress to) const {
  snd_seq_port_subscribe_t* subscription = nullptr;
  snd_seq_port_subscribe_alloca(&subscription);
  const snd_seq_addr_t sender = alsa_address(from);
  const snd_seq_addr_t destination = alsa_address(to);
  snd_seq_port_subscribe_set_sender(subscription, &sender);
  snd_seq_port_subscribe_set_dest(subscription, &destination);
  return snd_seq_get_port_subscription(get(), subscription) == 0;
}

std::string connection_error(int result) {
  return result == -EBUSY || result == -EAGAIN ? "another program has it to itself" : snd_strerror(result);
}

void take_midi_priority() {
  const sched_param parameters{.sched_priority = 1};
  pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters);
}

}  // namespace carillon::io
