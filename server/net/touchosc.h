// The TouchOSC layout that the server hands out: the one that a client would make of its answers.
#pragma once

#include <string>

#include "model/scene.h"

namespace carillon::net {

/// [any thread] Slow for a large scene.
std::string touchosc_layout(const model::Scene& scene);

}  // namespace carillon::net
