#include "engine/plugin/generator_part.h"

namespace carillon::engine {

GeneratorPart::GeneratorPart(const model::PluginPointer& plugin, const Cursor& cursor, int sample_rate)
    : VoicedPart(plugin->table().size(), cursor, generators_),
      generators_(plugin, *this, cursor.now, sample_rate) {}

void GeneratorPart::hush() noexcept {
  VoicedPart::hush();
  generators_.reset_after_fade();
}

bool GeneratorPart::render(dsp::Stereo out, Frame first, int frames) noexcept {
  generators_.render(out, first, frames, cursor().tempo);
  return true;
}

void GeneratorPart::changed(model::ParamId id, float value) noexcept {
  catch_up();
  generators_.changed(id, value);
  configure_allocator();
}

void GeneratorPart::replaced(const BlockVersion& /*version*/) noexcept {
  generators_.load(values());
  configure_allocator();
}

void GeneratorPart::settle(const BlockVersion& version) noexcept {
  generators_.add_instances(version.instances);
  set_tuning(version.assets.tuning);
}

}  // namespace carillon::engine
