// The control-rate half of a voice: envelopes, LFOs and the matrix become ramps for the audio kernels.
#pragma once

#include "dsp/simd_target.h"
#include "engine/voice/layer.h"

namespace carillon::engine {

/// How long a stolen or silenced voice takes to fade out, and a MIDI controller to arrive.
inline constexpr float kFadeSeconds = 0.005F;

/// The peak of a full wave on each side when it is in the centre, which leaves room for chords.
inline constexpr float kFullVoice = 0.25F;

struct Surroundings {
  float sample_rate = 0;
  float tempo = 120;
  float follower = 0;  ///< The envelope of the part's output, 0..1.
};

/// [audio thread] Gives a pack that has no plan its next span. That starts at `frame` and ends at the next
/// grid point, or sooner if one of its envelopes ends a stage. While nothing in the pack moves quickly, every
/// other grid point is passed over.
using PlanSpan = void (*)(Layer& layer, VoicePack& pack, const Surroundings& surroundings, Frame frame);

PlanSpan span_planner(dsp::SimdTarget target);

}  // namespace carillon::engine
