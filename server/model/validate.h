// Whether a scene as a whole can be played. Single values are checked as they are set.
#pragma once

#include "model/scene.h"

namespace carillon::model {

/// Throws at the first fault, naming it: a limit, a bad or repeated name, a reference to nothing,
/// a number out of range in a route, CC map or program, or a cycle of connections.
void validate(const Scene& scene);

}  // namespace carillon::model
