// Leads a plug-in's controls to each new value in small steps, since few plug-ins smooth their own.
#pragma once

#include <algorithm>
#include <vector>

#include "dsp/effects/glide.h"
#include "engine/plugin/instance.h"
#include "model/plugin.h"

namespace carillon::engine {

/// A plug-in reads its controls once a run. Runs end on a grid that counts from frame 0, and a control has
/// one value for a whole step, so that the period does not change the sound.
inline constexpr int kPluginStepFrames = 16;

/// A guess at what a frame of one instance costs, counted in reads of a table.
inline constexpr int kPluginEffort = 20;

constexpr Frame next_multiple(Frame frame, int of) { return frame - frame % of + of; }
/// What a glide gives a plug-in for the step that holds `frame`.
inline float stepped(const dsp::effects::Glide& glide, Frame frame) noexcept {
  return glide.at(next_multiple(frame, kPluginStepFrames));
}
/// How many of `frames` may run at once from `frame` on.
constexpr int run_length(Frame frame, int frames, bool moving) {
  const Frame end = next_multiple(frame, moving ? kPluginStepFrames : kPluginCellFrames);
  return static_cast<int>(std::min<Frame>(frames, end - frame));
}

/// Made on the control thread; every other call is the audio thread's.
class PluginControls {
 public:
  PluginControls(model::PluginPointer plugin, int sample_rate);

  const model::Plugin& plugin() const noexcept { return *plugin_; }

  /// For any parameter of the block: those that are not the plug-in's are passed over.
  void move(model::ParamId id, float value, Frame now) noexcept;
  void jump(std::span<const float> values) noexcept;

  /// Calls `set(control, value)` for every control.
  template <class Set>
  void give_all(Frame frame, const Set& set) const noexcept {
    for (std::size_t id = plugin_->first_control(); id < glides_.size(); ++id)
      set(plugin_->control_of(static_cast<model::ParamId>(id)), stepped(glides_[id], frame));
  }
  /// The same for those that have moved since the last call. Returns whether any will move on.
  template <class Set>
  bool give_moved(Frame frame, const Set& set) noexcept {
    std::erase_if(moving_, [&](model::ParamId id) {
      set(plugin_->control_of(id), stepped(glides_[id], frame));
      return !glides_[id].moving(next_multiple(frame, kPluginStepFrames));
    });
    return !moving_.empty();
  }

 private:
  model::PluginPointer plugin_;
  int glide_frames_;
  std::vector<dsp::effects::Glide> glides_;  ///< By parameter.
  std::vector<model::ParamId> moving_;       ///< With room for all.
};

}  // namespace carillon::engine
