// Edits of a scene's structure that have consequences beyond the thing that is named. Each throws Error.
#pragma once

#include <string>

#include "model/scene.h"

namespace carillon::control {

/// Throws, with the nearest name.
const model::Block& block_named(const model::Scene& scene, const std::string& name);

model::Block& add_block(model::Scene& scene, model::BlockType type, const std::string& name);
/// Connects it as most of the other parts are; with none, to where the chain of effects starts.
model::Block& add_part(model::Scene& scene, const std::string& name);
/// Its connections, routes, macros and CC maps go with it.
void remove_block(model::Scene& scene, model::BlockId id);

/// Adds the macro, or points it at another parameter.
void set_macro(model::Scene& scene, const std::string& name, const std::string& path);
/// Its CC maps go with it.
void remove_macro(model::Scene& scene, const std::string& name);

/// Whether any chain of connections leads from the block to an output.
bool reaches_output(const model::Scene& scene, model::BlockId id);

}  // namespace carillon::control
