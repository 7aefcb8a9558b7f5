// One version of a part's patch, with the voices that play it.
#pragma once

#include "engine/voice/recipe.h"
#include "engine/voice/smoothed_values.h"
#include "engine/voice/voice_pack.h"

namespace carillon::engine {

inline constexpr int packs_for(int voices) { return (voices + dsp::kLanes - 1) / dsp::kLanes; }

/// The phase of an LFO that all voices share, as a function of the frame.
class SharedPhase {
 public:
  /// In cycles since frame 0.
  double at(Frame frame) const noexcept {
    return cycles_ + cycles_a_frame_ * static_cast<double>(frame - since_);
  }
  float rate() const noexcept { return cycles_a_frame_; }

  void set_rate(Frame frame, float cycles_a_frame) noexcept {
    if (cycles_a_frame == cycles_a_frame_) return;
    // Until it has a rate it counts from frame 0, which puts a synced LFO on the beats of a file.
    if (cycles_a_frame_ != 0) {
      cycles_ = at(frame);
      since_ = frame;
    }
    cycles_a_frame_ = cycles_a_frame;
  }

 private:
  double cycles_ = 0;
  Frame since_ = 0;
  float cycles_a_frame_ = 0;
};

struct Layer {
  explicit Layer(int sample_rate) : values(sample_rate) {}

  Recipe recipe;
  SmoothedValues values;
  ParameterSet moved;  ///< See write_recipe.
  PatchAssets assets;
  std::array<SharedPhase, model::patch::kLfos> shared_lfos;
  /// Every pack but the last is full.
  rt::FixedVector<VoicePack*, packs_for(kMostVoices)> packs;

  /// An LFO's rate as it is set.
  float lfo_hertz(std::size_t index, float tempo) const noexcept {
    const PatchValues& now = values.now();
    return now[model::patch::lfo(index, "tempo_sync")] != 0
               ? tempo / 60 / now[model::patch::lfo(index, "beats")]
               : now[model::patch::lfo(index, "frequency")];
  }
  void rewrite_recipe() noexcept { write_recipe(recipe, values.now(), moved, assets); }
  void interrupt() noexcept {
    for (VoicePack* pack : packs) pack->interrupt();
  }
};

}  // namespace carillon::engine
