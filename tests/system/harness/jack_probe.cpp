// Records JACK ports and plays MIDI into one, on one count of frames.
//
//   jack_probe SERVER FILE MIDI-PORT AUDIO-PORT...
//
// FILE grows by interleaved 32-bit floats. MIDI-PORT may be empty. Each line of standard input is "start",
// which begins the recording at frame 0, or "FRAME HEX...", a message; one whose frame has passed goes at
// once. The end of the input, or of the server, ends the program.

#include <jack/jack.h>
#include <jack/midiport.h>
#include <jack/ringbuffer.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <iostream>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

namespace {

constexpr std::size_t kRingBytes = std::size_t{32} << 20;

struct MessageHead {
  std::int64_t frame = 0;
  std::size_t size = 0;
};

struct Probe {
  jack_ringbuffer_t* samples = jack_ringbuffer_create(kRingBytes);
  jack_ringbuffer_t* messages = jack_ringbuffer_create(kRingBytes);
  jack_port_t* midi_out = nullptr;
  std::vector<jack_port_t*> inputs;
  std::atomic<bool> started{false};
  std::atomic<bool> overrun{false};
  /// Negative until the recording starts. The player runs before the recorder in each cycle.
  std::atomic<std::int64_t> recorded{-1};
};

[[noreturn]] void fail(const std::string& reason) {
  std::fprintf(stderr, "jack_probe: %s\n", reason.c_str());
  _exit(1);
}

int play(jack_nframes_t frames, void* argument) {
  Probe& probe = *static_cast<Probe*>(argument);
  void* buffer = jack_port_get_buffer(probe.midi_out, frames);
  jack_midi_clear_buffer(buffer);
  const std::int64_t first = probe.recorded;
  std::int64_t offset = 0;
  MessageHead head;
  while (first >= 0 &&
         jack_ringbuffer_peek(probe.messages, reinterpret_cast<char*>(&head), sizeof head) == sizeof head &&
         jack_ringbuffer_read_space(probe.messages) >= sizeof head + head.size &&
         head.frame < first + frames) {
    offset = std::max(offset, head.frame - first);
    if (jack_midi_max_event_size(buffer) < head.size) break;
    jack_midi_data_t* bytes = jack_midi_event_reserve(buffer, offset, head.size);
    if (bytes == nullptr) break;
    jack_ringbuffer_read_advance(probe.messages, sizeof head);
    jack_ringbuffer_read(probe.messages, reinterpret_cast<char*>(bytes), head.size);
  }
  return 0;
}

int record(jack_nframes_t frames, void* argument) {
  Probe& probe = *static_cast<Probe*>(argument);
  if (probe.recorded < 0) {
    if (probe.started && std::ranges::all_of(probe.inputs, jack_port_connected)) probe.recorded = 0;
    return 0;
  }
  const std::size_t channels = probe.inputs.size();
  if (jack_ringbuffer_write_space(probe.samples) < frames * channels * sizeof(float)) probe.overrun = true;
  std::array<const char*, 32> buffers{};
  for (std::size_t channel = 0; channel < channels; ++channel) {
    buffers[channel] = static_cast<const char*>(jack_port_get_buffer(probe.inputs[channel], frames));
  }
  for (jack_nframes_t frame = 0; frame < frames; ++frame) {
    for (std::size_t channel = 0; channel < channels; ++channel) {
      jack_ringbuffer_write(probe.samples, buffers[channel] + frame * sizeof(float), sizeof(float));
    }
  }
  probe.recorded += frames;
  return 0;
}

/// Each run has names of its own, or the daemon would put back the connections of the last.
jack_client_t* open_client(std::string name, const char* server, JackProcessCallback process, Probe& probe) {
  name += "-" + std::to_string(getpid());
  const auto options = static_cast<jack_options_t>(JackNoStartServer | JackServerName);
  jack_client_t* client = jack_client_open(name.c_str(), options, nullptr, server);
  if (client == nullptr) fail(std::string("no JACK server named ") + server);
  jack_set_process_callback(client, process, &probe);
  jack_on_shutdown(
      client, [](void* /*argument*/) { _exit(0); }, nullptr);
  return client;
}

void connect(jack_client_t* client, const std::string& from, const std::string& to) {
  if (jack_connect(client, from.c_str(), to.c_str()) != 0) fail("cannot connect " + from + " to " + to);
}

void write_samples(const std::stop_token& stop, Probe& probe, std::FILE* file) {
  std::vector<char> chunk(std::size_t{1} << 20);
  while (!stop.stop_requested()) {
    if (probe.overrun) fail("the file could not be written fast enough");
    std::fwrite(chunk.data(), 1, jack_ringbuffer_read(probe.samples, chunk.data(), chunk.size()), file);
    std::fflush(file);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

void queue_message(Probe& probe, const std::string& line) {
  std::istringstream words(line);
  MessageHead head;
  words >> head.frame >> std::hex;
  std::string bytes;
  for (int byte = 0; words >> byte;) bytes.push_back(static_cast<char>(byte));
  head.size = bytes.size();
  if (jack_ringbuffer_write_space(probe.messages) < sizeof head + head.size) fail("too many messages");
  jack_ringbuffer_write(probe.messages, reinterpret_cast<const char*>(&head), sizeof head);
  jack_ringbuffer_write(probe.messages, bytes.data(), bytes.size());
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 5 || argc > 36) fail("usage: jack_probe SERVER FILE MIDI-PORT AUDIO-PORT...");
  std::FILE* file = std::fopen(argv[2], "wb");
  if (file == nullptr) fail(std::string("cannot write ") + argv[2]);

  // Two clients, because one would close a loop in the graph and hear its notes a period late.
  Probe probe;
  jack_client_t* player = open_client("probe-player", argv[1], play, probe);
  jack_client_t* recorder = open_client("probe-recorder", argv[1], record, probe);
  probe.midi_out = jack_port_register(player, "out", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0);
  for (int source = 4; source < argc; ++source) {
    const std::string name = "in_" + std::to_string(source - 3);
    probe.inputs.push_back(
        jack_port_register(recorder, name.c_str(), JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0));
  }
  if (jack_activate(player) != 0 || jack_activate(recorder) != 0) fail("cannot activate");
  if (*argv[3] != '\0') connect(player, jack_port_name(probe.midi_out), argv[3]);
  for (int source = 4; source < argc; ++source) {
    connect(recorder, argv[source], jack_port_name(probe.inputs[source - 4]));
  }

  const std::jthread writer(write_samples, std::ref(probe), file);
  for (std::string line; std::getline(std::cin, line);) {
    if (line == "start") {
      probe.started = true;
    } else {
      queue_message(probe, line);
    }
  }
  jack_client_close(player);
  jack_client_close(recorder);
}
