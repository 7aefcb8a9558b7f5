// Prints the MIDI that comes to its JACK port "in", one "FRAME HEX..." a line, until its input ends.
//
//   jack_gear SERVER CLIENT

#include <jack/jack.h>
#include <jack/midiport.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>

#include "rt/spsc_queue.h"

namespace {

struct Heard {
  jack_nframes_t frame = 0;
  std::size_t size = 0;
  std::array<jack_midi_data_t, 3> bytes{};
};

jack_client_t* client = nullptr;
jack_port_t* port = nullptr;
carillon::rt::SpscQueue<Heard, 65536> heard;

int listen(jack_nframes_t frames, void* /*argument*/) {
  void* buffer = jack_port_get_buffer(port, frames);
  jack_midi_event_t event{};
  for (std::uint32_t index = 0; index < jack_midi_get_event_count(buffer); ++index) {
    Heard message;
    if (jack_midi_event_get(&event, buffer, index) != 0 || event.size > message.bytes.size()) _exit(1);
    message = {jack_last_frame_time(client) + event.time, event.size};
    std::copy_n(event.buffer, event.size, message.bytes.begin());
    if (!heard.push(message)) _exit(1);
  }
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const auto options = static_cast<jack_options_t>(JackNoStartServer | JackServerName | JackUseExactName);
  client = jack_client_open(argv[2], options, nullptr, argv[1]);
  if (client == nullptr) return 1;
  port = jack_port_register(client, "in", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0);
  jack_set_process_callback(client, listen, nullptr);
  jack_on_shutdown(
      client, [](void* /*argument*/) { _exit(0); }, nullptr);
  if (port == nullptr || jack_activate(client) != 0) return 1;

  for (pollfd input{STDIN_FILENO, POLLIN}; poll(&input, 1, 10) == 0;) {
    for (; const Heard* message = heard.front(); heard.pop()) {
      std::printf("%u", message->frame);
      for (std::size_t at = 0; at < message->size; ++at) std::printf(" %02X", message->bytes[at]);
      std::printf("\n");
    }
    std::fflush(stdout);
  }
  jack_client_close(client);
}
