// The three addresses of one parameter: its path, and that path under /norm and under /label.
#pragma once

#include <string_view>

#include "model/branch.h"

namespace carillon::net::osc {

using model::is_under;
using model::kNorm;
inline constexpr std::string_view kLabel = "/label";

/// kNorm, kLabel, or empty.
inline std::string_view view_of(std::string_view address) {
  return is_under(address, kNorm) ? kNorm : is_under(address, kLabel) ? kLabel : "";
}

inline std::string_view path_in(std::string_view address) { return address.substr(view_of(address).size()); }

}  // namespace carillon::net::osc
