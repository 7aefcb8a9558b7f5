// What the graph asks of an effect. Bypass, sleep, metering and the check for finite output are the graph's.
#pragma once

#include <memory>

#include "dsp/stereo.h"
#include "model/block_type.h"
#include "rt/frame.h"

namespace carillon::engine {

/// The most frames that a block is asked for at once.
inline constexpr int kSliceFrames = 256;

/// After a set() an effect is kept awake for this long, to end any fade that only process() moves on.
inline constexpr float kLongestSettlingSeconds = 0.15F;

struct EffectTime {
  /// Of the first frame. An effect that works in steps counts them from frame 0, so that its samples
  /// do not depend on how time is cut into calls.
  Frame frame = 0;
  float tempo = 120;
};

/// Made off the audio thread with all the memory that it will ever need. Every call is the audio thread's.
class Effect {
 public:
  virtual ~Effect() = default;

  /// Moves a parameter other than bypass, without a click, from the next frame on. The value is in range.
  virtual void set(model::ParamId id, float value) noexcept = 0;
  /// Forgets all sound and puts each parameter at its last value at once. Called after the first set() of
  /// every parameter, after a panic, after output that was not finite, and after a set() that no sound would
  /// show. It must be quick: it may not clear seconds of memory in one call.
  virtual void reset() noexcept = 0;

  /// In place, 1 to kSliceFrames frames.
  virtual void process(dsp::Stereo audio, int frames, const EffectTime& time) noexcept = 0;

  /// Whether silence in would give exact zeros out from now on. The graph then lets the effect sleep, and
  /// calls process() again only when sound arrives.
  virtual bool quiet() const noexcept = 0;
  /// Constant for the effect's life. [any thread]
  virtual int latency_frames() const noexcept { return 0; }
};

/// The bottom of a level's range is silence.
float gain_of_level(float decibels) noexcept;

/// [control thread] `type` is no part, output or plug-in.
std::unique_ptr<Effect> make_effect(model::BlockType type, int sample_rate);

}  // namespace carillon::engine
