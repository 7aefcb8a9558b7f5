// Paths as a tree.
#pragma once

#include <string_view>

namespace carillon::model {

/// Below it, each parameter has a second path, whose value is its place on a fader.
inline constexpr std::string_view kNorm = "/norm";

/// By whole levels: "/part/lead" is not under "/part/le". A branch is under itself, and everything under "".
constexpr bool is_under(std::string_view path, std::string_view branch) {
  return path.starts_with(branch) && (path.size() == branch.size() || path[branch.size()] == '/');
}

}  // namespace carillon::model
