// What JACK's audio thread does with each period.
#pragma once

#include <jack/types.h>
#include <sys/types.h>

#include <array>
#include <atomic>
#include <cstdint>

#include "engine/engine.h"
#include "io/bell.h"
#include "io/jack_midi.h"
#include "io/load_meter.h"
#include "midi/device_queue.h"
#include "model/limits.h"
#include "rt/frame_clock.h"
#include "rt/output_tap.h"

namespace carillon::io {

/// Renders the engine while it is open, and silence while it is shut. Another thread changes what it reads by
/// storing the new value, calling let_pass(), and only then freeing the old.
class JackCallback {
 public:
  /// [control thread] `midi_bell` is rung after each period in which MIDI was sent.
  JackCallback(engine::Engine& engine, rt::FrameClock& clock, Bell& midi_bell, bool shed_load)
      : midi_writer(engine.pin_midi_output(model::kJackMidi)),
        engine_(engine),
        clock_(clock),
        midi_bell_(midi_bell),
        shed_load_(shed_load) {}

  /// [audio thread]
  void process(jack_client_t* client, jack_nframes_t frames) noexcept;

  /// [any thread] Renders for as long as the server runs at the rate that the engine has.
  void open(int sample_rate) noexcept { open_rate_ = sample_rate; }
  /// [any other thread] Once this returns, the engine, the clock and the bell are left alone.
  void shut() noexcept;
  bool is_open() const noexcept { return open_rate_ != 0; }
  /// [any other thread] Waits until the period that is being rendered, if any, is over.
  void let_pass() const noexcept;
  /// [any thread] Rises with each period, open or shut.
  std::uint64_t periods() const noexcept { return edges_ / 2; }

  // Written for the audio thread.
  std::atomic<int> server_rate{0};
  std::atomic<bool> freewheeling{false};
  std::atomic<jack_port_t*> midi_in_port{nullptr};
  std::atomic<jack_port_t*> midi_out_port{nullptr};
  std::atomic<midi::DeviceQueue*> midi_queue{nullptr};
  std::array<std::atomic<jack_port_t*>, 2 * model::kMaxOutputs> audio_ports{};
  std::atomic<std::size_t> pairs{0};  ///< Of `audio_ports`, how many are valid.
  JackMidiReader midi_reader;
  JackMidiWriter midi_writer;

  // Written by it.
  std::atomic<pid_t> thread_id{0};  ///< Asked for again once it is set to 0.
  std::atomic<int> latency_frames{0};
  LoadMeter load;
  rt::OutputTap tap;  ///< Of the first output.

 private:
  /// Either may be null.
  struct MidiBuffers {
    void* in = nullptr;
    void* out = nullptr;
  };

  void render(jack_client_t* client, std::span<const dsp::Stereo> outputs, MidiBuffers midi_buffers,
              int frames, int rate) noexcept;

  engine::Engine& engine_;
  rt::FrameClock& clock_;
  Bell& midi_bell_;
  bool shed_load_;
  std::uint64_t midi_sent_ = 0;
  std::atomic<int> open_rate_{0};
  std::atomic<std::uint64_t> edges_{0};  ///< Entries and exits, so it is odd during a period.
};

}  // namespace carillon::io
