// Logs what OSC refuses, within a budget: a misaddressed fader sends sixty mistakes a second.
#pragma once

#include <chrono>
#include <set>
#include <string>

namespace carillon::net::osc {

class RefusalLog {
 public:
  static constexpr std::size_t kLinesInSpell = 10;
  static constexpr std::chrono::seconds kSpell{10};

  /// A line that this spell has had already, or that is over its budget, is only counted.
  void add(const std::string& line);

 private:
  std::chrono::steady_clock::time_point spell_end_;
  std::set<std::string> logged_;
  std::size_t left_out_ = 0;
};

}  // namespace carillon::net::osc
