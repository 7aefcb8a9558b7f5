#include "engine/plugin/stock.h"

#include "model/error.h"
#include "model/plugin.h"

namespace carillon::engine {

PluginStock::PluginStock(const std::vector<model::PluginDemand>& demands, const Assets& assets,
                         int sample_rate) {
  for (const auto& [settings, wanted] : demands) {
    const auto source = assets.plugins.find(settings->plugin());
    if (source == assets.plugins.end()) continue;
    auto& instances = shelves_.emplace_back(Shelf{settings}).instances;
    try {
      while (std::ssize(instances) < wanted)
        instances.push_back(source->second->make(settings->plugin_state(), sample_rate));
    } catch (const Error& error) {
      throw Error(error.code(), model::plugin_title(settings->plugin()->info().uri) + " " + error.what());
    }
  }
}

int PluginStock::count(const model::Settings& settings) const {
  for (const Shelf& shelf : shelves_) {
    if (model::take_like_instances(*shelf.settings, settings))
      return static_cast<int>(shelf.instances.size());
  }
  return 0;
}

std::shared_ptr<PluginInstance> PluginStock::take(const model::Settings& settings) {
  for (Shelf& shelf : shelves_) {
    if (shelf.instances.empty() || !model::take_like_instances(*shelf.settings, settings)) continue;
    auto instance = std::move(shelf.instances.back());
    shelf.instances.pop_back();
    return instance;
  }
  return nullptr;
}

std::string top_up(PluginInstances& instances, const model::Settings& settings, const Assets& assets,
                   int sample_rate) {
  const auto source = assets.plugins.find(settings.plugin());
  while (std::ssize(instances) < model::instances_needed(settings)) {
    if (source == assets.plugins.end())
      return "is no longer installed as it was; try `carillon plugin reload`";
    try {
      auto instance = assets.stock != nullptr ? assets.stock->take(settings) : nullptr;
      if (instance == nullptr) instance = source->second->make(settings.plugin_state(), sample_rate);
      instance->restart(sample_rate);  // The rate may have changed since it was stocked.
      instances.push_back(std::move(instance));
    } catch (const Error& error) {
      return error.what();
    }
  }
  return settings.plugin()->info().problem;
}

}  // namespace carillon::engine
