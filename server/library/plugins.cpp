// The part of the library that finds plug-ins.
#include "formats/scene_json.h"
#include "library/library.h"

namespace carillon::library {

model::Settings Library::load_effect(const std::string& uri) const {
  model::check_plugin_uri(uri);
  model::Settings settings(model::Plugin::make(plugins_->open(uri), {.as_effect = true}));
  model::check_playable(settings.plugin()->info());
  return settings;
}

model::Scene Library::with_plugins_reloaded(const model::Scene& scene) const {
  return formats::read_scene(formats::write_scene(scene), "the scene",
                             {.plugin = [&](const std::string& uri) { return plugins_->open(uri); },
                              .misfits = formats::Misfits::leave_out});
}

}  // namespace carillon::library
