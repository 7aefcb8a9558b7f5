// Puts an effect in the graph, and gives it bypass, sleep and a way to be hushed.
#pragma once

#include <memory>

#include "engine/graph/fader.h"
#include "engine/graph/node.h"

namespace carillon::engine {

class EffectNode final : public Node {
 public:
  EffectNode(model::BlockType type, int sample_rate);

  bool process(bool fed, int frames, const EffectTime& time) noexcept override;
  bool ringing() const noexcept override { return !effect_->quiet(); }
  void skip_needless_fades(bool reached) noexcept override;
  void hush() noexcept override;
  void clear() noexcept override;
  int latency_frames() const noexcept override { return send_.opening() ? effect_->latency_frames() : 0; }

 private:
  void changed(model::ParamId id, float value) noexcept override;
  void replaced(const BlockVersion& version) noexcept override;
  void end_fades() noexcept;
  void process_fading(dsp::Stereo wet, int frames, const EffectTime& time) noexcept;

  std::unique_ptr<Effect> effect_;
  Fader send_;    ///< Bypass shuts the effect's input and not its output, so that a tail rings out.
  Fader output_;  ///< Shuts to hush the effect, which is then reset.
  Fader input_;   ///< Opens after that.
  int settling_frames_;
  /// When it falls asleep and wakes depends on the period, so nothing may be on the move by then.
  int awake_frames_ = 0;
  bool just_set_ = false;  ///< On this frame.
};

}  // namespace carillon::engine
