// The scene that the command line describes.
#pragma once

#include "library/library.h"
#include "request.h"

namespace carillon::render {

/// Applies --scene or --patch, then --scl and --kbm, then --set, then --dry. The result is valid.
model::Scene choose_scene(const Request& request, const library::Library& library);

}  // namespace carillon::render
