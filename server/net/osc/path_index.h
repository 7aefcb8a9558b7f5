// Finds the parameters that a pattern names. A fader sends one pattern many times, so answers are kept.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "control/control.h"

namespace carillon::net::osc {

class PathIndex {
 public:
  explicit PathIndex(const control::Control& control) : control_(control) {}

  /// In table order; a pattern under /norm or /label gives addresses under the same.
  /// Throws if it is malformed or matches nothing.
  std::vector<std::string> expand(const std::string& pattern);

 private:
  void refresh();

  const control::Control& control_;
  std::optional<std::uint64_t> serial_;
  std::vector<std::string> paths_;
  std::map<std::string, std::vector<std::uint32_t>> matches_;  ///< Indices into `paths_`.
};

}  // namespace carillon::net::osc
