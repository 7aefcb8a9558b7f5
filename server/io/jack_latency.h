// Tells JACK how latency passes through our ports.
#pragma once

#include <jack/types.h>

#include <span>

namespace carillon::io {

/// Answers JACK's latency callback. Sound comes `sound_frames` after the MIDI that causes it, and MIDI at
/// once.
void pass_latency_on(jack_latency_callback_mode_t mode, jack_port_t* midi_in, jack_port_t* midi_out,
                     std::span<jack_port_t* const> audio_outs, jack_nframes_t sound_frames);

}  // namespace carillon::io
