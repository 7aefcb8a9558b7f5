#include "io/jack_latency.h"

#include <jack/jack.h>

#include <algorithm>
#include <optional>

namespace carillon::io {

void pass_latency_on(jack_latency_callback_mode_t mode, jack_port_t* midi_in, jack_port_t* midi_out,
                     std::span<jack_port_t* const> audio_outs, jack_nframes_t sound_frames) {
  using Range = jack_latency_range_t;
  const auto latency_of = [mode](jack_port_t* port, jack_nframes_t added) {
    Range range{};
    jack_port_get_latency_range(port, mode, &range);
    return Range{range.min + added, range.max + added};
  };
  const auto set = [mode](jack_port_t* port, Range range) {
    jack_port_set_latency_range(port, mode, &range);
  };

  if (mode == JackCaptureLatency) {
    for (jack_port_t* port : audio_outs) set(port, latency_of(midi_in, sound_frames));
    return set(midi_out, latency_of(midi_in, 0));
  }
  // The range must span every way to a socket. A port with no latency of its own leads to none.
  std::optional<Range> all;
  const auto take_in = [&](jack_port_t* port, jack_nframes_t added) {
    const Range range = latency_of(port, added);
    if (range.max == added) return;
    all = all ? Range{std::min(all->min, range.min), std::max(all->max, range.max)} : range;
  };
  for (jack_port_t* port : audio_outs) take_in(port, sound_frames);
  take_in(midi_out, 0);
  set(midi_in, all.value_or(Range{sound_frames, sound_frames}));
}

}  // namespace carillon::io
