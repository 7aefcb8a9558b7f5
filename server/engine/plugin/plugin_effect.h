// A plug-in as an effect block.
#pragma once

#include "engine/graph/node.h"
#include "engine/plugin/solo_plugin.h"

namespace carillon::engine {

class PluginEffect final : public Node {
 public:
  /// `now` is the frame that changes take effect on, and must outlive the node.
  PluginEffect(const model::PluginPointer& plugin, const Frame& now, int sample_rate);

  bool process(bool fed, int frames, const EffectTime& time) noexcept override;
  bool ringing() const noexcept override { return !wet_.shut() && plugin_.ringing(); }
  void hush() noexcept override { plugin_.hush(); }
  void removed() noexcept override { removed_ = true; }
  int take_faults() noexcept override { return plugin_.take_faults(); }
  int latency_frames() const noexcept override { return wet_.opening() ? plugin_.latency_frames() : 0; }

 private:
  void changed(model::ParamId id, float value) noexcept override;
  void replaced(const BlockVersion& version) noexcept override;

  SoloPlugin plugin_;
  const Frame& now_;
  /// Bypass fades the plug-in's output away, since it may sound with no input. It goes on hearing the
  /// input, so that it holds nothing stale when it comes back.
  Fader wet_;
  bool removed_ = false;
};

}  // namespace carillon::engine
