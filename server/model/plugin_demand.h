// How many plug-in instances a change of scene takes. The engine and the loader must agree on it.
#pragma once

#include <vector>

#include "model/scene.h"

namespace carillon::model {

/// Whether `after` goes on with the voices or instances of `before`. If not, `before` rings out beside it.
bool continues(const Block& before, const Block& after);

/// 0 unless the settings play a plug-in.
int instances_needed(const Settings& settings);

/// Whether an instance that was made for one would serve the other.
bool take_like_instances(const Settings& a, const Settings& b);

struct PluginDemand {
  Shared<Settings> settings;  ///< Gives the plug-in and its state.
  int instances = 0;
};

/// What must be made to go from `present` to `next`: one entry for each plug-in and state.
std::vector<PluginDemand> plugin_demand(const Scene& present, const Scene& next);

}  // namespace carillon::model
