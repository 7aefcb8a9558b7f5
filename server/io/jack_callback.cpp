#include "io/jack_callback.h"

#include <jack/jack.h>
#include <jack/midiport.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <thread>
#include <utility>

#include "rt/audio_scope.h"
#include "rt/thread_time.h"

namespace carillon::io {
namespace {

using Clock = std::chrono::steady_clock;

/// By JACK's filtered clock, which is free of this thread's waking late. That clock is not steady_clock, so
/// only the difference between two of its times is used.
Clock::time_point period_start(jack_client_t* client, Clock::time_point now, double period_seconds) {
  jack_nframes_t frame = 0;
  jack_time_t began = 0;
  jack_time_t next = 0;
  float period_microseconds = 0;
  if (jack_get_cycle_times(client, &frame, &began, &next, &period_microseconds) != 0) return now;
  const std::chrono::microseconds since(static_cast<std::int64_t>(jack_get_time() - began));
  // Further off, the filter has not settled since a start, an xrun or a change of period.
  return std::chrono::abs(since) < std::chrono::duration<double>(period_seconds) ? now - since : now;
}

std::optional<float> transport_tempo(jack_client_t* client) {
  jack_position_t position{};
  jack_transport_query(client, &position);
  const auto tempo = static_cast<float>(position.beats_per_minute);
  if ((position.valid & JackPositionBBT) == 0 || !std::isfinite(tempo) || tempo <= 0) return std::nullopt;
  return tempo;
}

}  // namespace

void JackCallback::process(jack_client_t* client, jack_nframes_t frames) noexcept {
  const rt::AudioScope scope;
  ++edges_;
  if (thread_id == 0) thread_id = gettid();

  std::array<dsp::Stereo, model::kMaxOutputs> buffers;
  const std::span outputs(buffers.data(), pairs.load());
  for (std::size_t pair = 0; pair < outputs.size(); ++pair) {
    outputs[pair] = {static_cast<float*>(jack_port_get_buffer(audio_ports[2 * pair], frames)),
                     static_cast<float*>(jack_port_get_buffer(audio_ports[2 * pair + 1], frames))};
  }
  // PipeWire may have no buffer for a port that is being made.
  const bool ready = std::ranges::all_of(outputs, [](dsp::Stereo out) { return out.left && out.right; });
  // The input first: along a cable from our own output, jackd copies what that holds when we ask.
  MidiBuffers midi_buffers;
  midi_buffers.in = jack_port_get_buffer(midi_in_port, frames);
  midi_buffers.out = jack_port_get_buffer(midi_out_port, frames);
  if (midi_buffers.out != nullptr) jack_midi_clear_buffer(midi_buffers.out);

  const int rate = open_rate_;
  if (ready && frames > 0 && rate != 0 && rate == server_rate) {
    render(client, outputs, midi_buffers, static_cast<int>(frames), rate);
  } else {
    for (const dsp::Stereo output : outputs) {
      for (float* samples : {output.left, output.right}) {
        if (samples != nullptr) std::fill_n(samples, frames, 0.0F);
      }
    }
  }
  ++edges_;
}

void JackCallback::render(jack_client_t* client, std::span<const dsp::Stereo> outputs,
                          MidiBuffers midi_buffers, int frames, int rate) noexcept {
  const Clock::time_point woke = Clock::now();
  const double period_seconds = static_cast<double>(frames) / rate;
  const bool timed = !freewheeling;
  const Frame first = engine_.frame();

  clock_.begin_period(first, frames, rate, timed ? period_start(client, woke, period_seconds) : woke);
  if (midi::DeviceQueue* queue = midi_queue; queue != nullptr && midi_buffers.in != nullptr)
    midi_reader.read(midi_buffers.in, first, frames, queue->live);
  engine_.set_transport_tempo(transport_tempo(client));
  // Not wall time: ending notes would do nothing for a period that was slow because another program ran.
  engine_.process(outputs, frames, shed_load_ && timed ? rt::thread_seconds : nullptr);
  if (midi_buffers.out != nullptr) midi_writer.write(midi_buffers.out, first, frames, rate);
  if (!outputs.empty()) tap.write(outputs[0].left, outputs[0].right, frames);

  const engine::Statistics statistics = engine_.statistics();
  if (std::exchange(midi_sent_, statistics.midi_sent) != statistics.midi_sent) midi_bell_.ring();
  latency_frames.store(statistics.latency_frames, std::memory_order_relaxed);
  if (timed) load.record(std::chrono::duration<double>(Clock::now() - woke).count(), period_seconds);
}

void JackCallback::shut() noexcept {
  open_rate_ = 0;
  let_pass();
}

void JackCallback::let_pass() const noexcept {
  const std::uint64_t seen = edges_;
  while (seen % 2 == 1 && edges_ == seen) std::this_thread::sleep_for(std::chrono::microseconds(200));
}

}  // namespace carillon::io
