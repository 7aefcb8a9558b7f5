// What is valid in a scene and yet does nothing.
#pragma once

#include <string>
#include <vector>

#include "model/scene.h"

namespace carillon::model {

/// A sentence for each CC map and macro whose parameter the block's present patch or plug-in lacks.
std::vector<std::string> idle_mappings(const Scene& scene);

/// A scene may hold a CC map that waits for its parameter, but a new one that does nothing is a mistake.
void check_not_idle(const Scene& scene, const CcMap& map);

}  // namespace carillon::model
