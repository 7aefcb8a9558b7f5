// The main output on its way to the clients that listen to it.
#pragma once

#include <cstdint>
#include <string>

#include "carillon/v1/event.pb.h"

namespace carillon::rt {
class OutputTap;
}

namespace carillon::control {

/// Empties the tap, into samples as v1::Audio has them.
std::string read_samples(rt::OutputTap& tap);

/// What one client has yet to be given: half a second at most, the oldest going first.
class AudioFeed {
 public:
  void add(const std::string& samples, int sample_rate);
  bool has_news() const { return !unread_.empty(); }
  void take(v1::Audio& audio);
  void drop_unread() { drop(unread_.size()); }

 private:
  void drop(std::size_t bytes);

  std::string unread_;
  std::uint64_t position_ = 0;  ///< Of the first unread frame.
  int sample_rate_ = 0;
};

}  // namespace carillon::control
