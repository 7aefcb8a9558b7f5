#include "control/scene_warnings.h"

#include "control/core.h"
#include "control/messages.h"
#include "model/idle_mappings.h"
#include "model/path.h"
#include "model/plugin.h"

namespace carillon::control {

std::string plugin_problem(Core& core, const model::Block& block) {
  if (!block.settings->plugin()) return "";
  const std::string problem = core.rig.engine().plugin_problem(block.name);
  return problem.empty() ? ""
                         : as_utf8(model::plugin_title(block.settings->plugin()->info().uri) + " " + problem);
}

std::vector<std::string> scene_warnings(Core& core) {
  std::vector<std::string> warnings;
  for (const model::Block& block : core.live.scene().blocks) {
    if (const std::string problem = plugin_problem(core, block); !problem.empty())
      warnings.push_back(model::path_of(block) + ": " + problem);
  }
  for (std::string& sentence : model::idle_mappings(core.live.scene()))
    warnings.push_back(std::move(sentence));
  return warnings;
}

}  // namespace carillon::control
