#include "net/osc/refusal_log.h"

#include "io/log.h"

namespace carillon::net::osc {

void RefusalLog::add(const std::string& line) {
  const auto now = std::chrono::steady_clock::now();
  if (now >= spell_end_) {
    if (left_out_ > 0)
      io::log::warn("OSC: " + std::to_string(left_out_) + " earlier refusals were not logged");
    spell_end_ = now + kSpell;
    logged_.clear();
    left_out_ = 0;
  }
  if (logged_.size() < kLinesInSpell && logged_.insert(line).second) {
    io::log::warn(line);
  } else {
    ++left_out_;
  }
}

}  // namespace carillon::net::osc
