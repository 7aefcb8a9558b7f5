// The classic waveforms, as wavetables of one frame.
#pragma once

#include "dsp/wavetable.h"

namespace carillon::dsp {

/// Each spans -1 to 1 before band-limiting. The sawtooth rises from -1; the others rise from phase 0.
struct BasicWaves {
  Wavetable sine;
  Wavetable sawtooth;
  Wavetable square;
  Wavetable triangle;
};

/// Builds them on the first call, which must not be the audio thread's.
const BasicWaves& basic_waves();

}  // namespace carillon::dsp
