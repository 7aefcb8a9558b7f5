// The three addresses of one parameter: its path, and that path under /norm and under /label.
#pragma once

#include <string_view>

namespace carillon::net::osc {

inline constexpr std::string_view kNorm = "/norm";
inline constexpr std::string_view kLabel = "/label";

/// By whole levels: "/part/lead" is not under "/part/le". Everything is under "".
inline bool is_under(std::string_view path, std::string_view branch) {
  return path.starts_with(branch) && (path.size() == branch.size() || path[branch.size()] == '/');
}

/// kNorm, kLabel, or empty.
inline std::string_view view_of(std::string_view address) {
  return is_under(address, kNorm) ? kNorm : is_under(address, kLabel) ? kLabel : "";
}

inline std::string_view path_in(std::string_view address) { return address.substr(view_of(address).size()); }

}  // namespace carillon::net::osc
