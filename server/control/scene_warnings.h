// What of the present scene is silent or idle, though the scene is valid.
#pragma once

#include <string>
#include <vector>

#include "model/scene.h"

namespace carillon::control {

struct Core;

/// A sentence that names the block's plug-in. Empty if all is well with it, or it has none.
std::string plugin_problem(Core& core, const model::Block& block);

std::vector<std::string> scene_warnings(Core& core);

}  // namespace carillon::control
