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
  void hush() noexcept override;
  void clear() noexcept override;
  int latency_frames() const noexcept override { return send_.opening() ? effect_->latency_frames() : 0; }

 private:
  void changed(model::ParamId id, float value) noexcept override;
  void replaced(const BlockVersion& version) noexcept override;
  void process_fading(int frames, const EffectTime& time) noexcept;

  std::unique_ptr<Effect> effect_;
  Fader send_;  ///< Bypass shuts the effect's input and not its output, so that a tail rings out.
  Fader gate_;  ///< Shuts the output to hush it. The effect is then reset, and the gate opens on its input.
  bool asleep_ = true;
  bool set_while_asleep_ = false;
};

}  // namespace carillon::engine
