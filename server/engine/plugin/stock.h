// Instances that are made ahead of a commit, so that the control thread need not wait for them.
#pragma once

#include <memory>
#include <vector>

#include "engine/assets.h"
#include "engine/plugin/instance.h"
#include "model/plugin_demand.h"

namespace carillon::engine {

using PluginInstances = std::vector<std::shared_ptr<PluginInstance>>;

/// One thread makes it, and then one other uses it.
class PluginStock {
 public:
  /// Slow. A plug-in that `assets` lacks is passed over. Throws, with the plug-in's name, if one refuses.
  PluginStock(const std::vector<model::PluginDemand>& demands, const Assets& assets, int sample_rate);

  /// How many it has of the plug-in and state of those settings.
  int count(const model::Settings& settings) const;
  /// Null if it has none.
  std::shared_ptr<PluginInstance> take(const model::Settings& settings);

 private:
  struct Shelf {
    model::Shared<model::Settings> settings;
    PluginInstances instances;
  };
  std::vector<Shelf> shelves_;
};

/// Adds to `instances` until the settings have all they need: from the stock of `assets`, or else made now.
/// Returns why it could not, to follow the plug-in's name.
std::string top_up(PluginInstances& instances, const model::Settings& settings, const Assets& assets,
                   int sample_rate);

}  // namespace carillon::engine
