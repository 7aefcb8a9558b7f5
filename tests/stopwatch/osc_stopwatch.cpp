// Times OSC notes, for scripts/bench-control.
//
//   osc_stopwatch JACK-PORT UDP-PORT SECONDS
//
// Sends notes to this machine at random moments, and prints for each the seconds until its first sample left
// the JACK port: until that period reached this client, plus the sample's place in it; or "inf". A note must
// sound until it is released, and leave exact silence.

#include <jack/jack.h>
#include <lo/lo.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <span>
#include <string>
#include <thread>

namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;
using namespace std::chrono_literals;

struct Ear {
  jack_port_t* port = nullptr;
  double sample_rate = 0;
  std::atomic<bool> sounding{false};
  std::atomic<double> onset{0};  ///< The first since it was last set to 0.
};

double now() { return Seconds(Clock::now().time_since_epoch()).count(); }

[[noreturn]] void fail(const char* reason) {
  std::fprintf(stderr, "osc_stopwatch: %s\n", reason);
  std::_Exit(1);
}

int hear(jack_nframes_t frames, void* argument) {
  Ear& ear = *static_cast<Ear*>(argument);
  const std::span samples(static_cast<const float*>(jack_port_get_buffer(ear.port, frames)), frames);
  const auto first = std::ranges::find_if(samples, [](float sample) { return sample != 0; });
  ear.sounding = first != samples.end();
  if (ear.sounding && ear.onset == 0) {
    ear.onset = now() + static_cast<double>(first - samples.begin()) / ear.sample_rate;
  }
  return 0;
}

/// False if it does not come true in time. In a flood, a message may have found the server's socket full.
template <class Condition>
bool comes_true(Condition condition) {
  const auto deadline = Clock::now() + 2s;
  while (!condition() && Clock::now() < deadline) std::this_thread::sleep_for(1ms);
  return condition();
}

}  // namespace

int main(int count, char** words) {
  if (count != 4) fail("usage: osc_stopwatch JACK-PORT UDP-PORT SECONDS");
  // Under the name of an earlier run, the daemon would put back its connection.
  const std::string name = "stopwatch-" + std::to_string(getpid());
  jack_client_t* client = jack_client_open(name.c_str(), JackNoStartServer, nullptr);
  if (client == nullptr) fail("there is no JACK server");
  Ear ear{jack_port_register(client, "in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0),
          static_cast<double>(jack_get_sample_rate(client))};
  jack_set_process_callback(client, hear, &ear);
  if (jack_activate(client) != 0 || jack_connect(client, words[1], jack_port_name(ear.port)) != 0) {
    fail("cannot connect to that port");
  }

  lo_address server = lo_address_new("127.0.0.1", words[2]);
  std::mt19937 dice(std::random_device{}());
  std::uniform_real_distribution pause(0.0, jack_get_buffer_size(client) / ear.sample_rate);
  std::this_thread::sleep_for(100ms);  // A new connection takes effect between two periods.
  for (const double end = now() + std::strtod(words[3], nullptr); now() < end;) {
    std::this_thread::sleep_for(Seconds(pause(dice)));
    ear.onset = 0;
    const double sent = now();
    lo_send(server, "/note_on", "ii", 69, 127);
    std::printf("%.6f\n", comes_true([&] { return ear.onset != 0; }) ? ear.onset - sent : INFINITY);
    do {
      lo_send(server, "/note_off", "i", 69);
    } while (!comes_true([&] { return !ear.sounding; }) && now() < end);
  }
  lo_address_free(server);
  jack_client_close(client);
}
