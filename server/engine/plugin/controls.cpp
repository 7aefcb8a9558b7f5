#include "engine/plugin/controls.h"

#include "dsp/effects/samples.h"

namespace carillon::engine {

PluginControls::PluginControls(model::PluginPointer plugin, int sample_rate)
    : plugin_(std::move(plugin)),
      glide_frames_(dsp::effects::frames_in(dsp::effects::kGlideSeconds, sample_rate)),
      glides_(plugin_->table().size()) {
  moving_.reserve(glides_.size());
}

void PluginControls::move(model::ParamId id, float value, Frame now) noexcept {
  if (id < plugin_->first_control()) return;
  glides_[id].move_to(value, now, glide_frames_);
  if (!plugin_->info().controls[plugin_->control_of(id)].glides) glides_[id].settle();
  if (std::ranges::find(moving_, id) == moving_.end()) moving_.push_back(id);
}

void PluginControls::jump(std::span<const float> values) noexcept {
  moving_.clear();
  for (std::size_t id = plugin_->first_control(); id < glides_.size(); ++id) {
    glides_[id].jump_to(values[id]);
    moving_.push_back(static_cast<model::ParamId>(id));
  }
}

}  // namespace carillon::engine
