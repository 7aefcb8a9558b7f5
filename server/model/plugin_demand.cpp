#include "model/plugin_demand.h"

#include <algorithm>

#include "model/patch_rows.h"
#include "model/plugin.h"

namespace carillon::model {

bool continues(const Block& before, const Block& after) {
  if (before.type != after.type || before.settings->plugin() != after.settings->plugin()) return false;
  // An instance cannot play two patches at once, as our own voices can.
  return !after.settings->plugin() || before.load.serial == after.load.serial ||
         before.settings == after.settings;
}

int instances_needed(const Settings& settings) {
  const PluginPointer& plugin = settings.plugin();
  if (!plugin || !plugin->info().problem.empty()) return 0;
  if (plugin->role() != PluginRole::generator) return 1;
  return static_cast<int>(settings.number(patch::polyphony("max_voices")));
}

bool take_like_instances(const Settings& a, const Settings& b) {
  return a.plugin() == b.plugin() && a.plugin_state() == b.plugin_state();
}

std::vector<PluginDemand> plugin_demand(const Scene& present, const Scene& next) {
  std::vector<PluginDemand> demands;
  for (const Block& block : next.blocks) {
    int wanted = instances_needed(*block.settings);
    if (wanted == 0) continue;
    const Block* before = present.find(block.name);
    if (before != nullptr && continues(*before, block)) wanted -= instances_needed(*before->settings);
    if (wanted <= 0) continue;
    const auto alike = std::ranges::find_if(demands, [&](const PluginDemand& each) {
      return take_like_instances(*each.settings, *block.settings);
    });
    if (alike == demands.end()) {
      demands.push_back({block.settings, wanted});
    } else {
      alike->instances += wanted;
    }
  }
  return demands;
}

}  // namespace carillon::model
