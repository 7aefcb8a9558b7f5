// Gathers the values of a sender that floods. A commit costs many times what a message does, and nobody could
// hear the difference between twenty commits in a millisecond and one.
#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace carillon::net::osc {

class Flood {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;
  using Values = std::vector<std::pair<std::string, double>>;

  /// More values than this within kWindow are a flood. Ten fingers on a tablet are far from one.
  static constexpr std::size_t kOrdinaryValues = 256;
  static constexpr std::chrono::milliseconds kWindow{100};
  static constexpr std::chrono::milliseconds kLongestHold{1};
  static constexpr std::size_t kMostGathered = 1024;

  /// Counts a value, and says whether it is part of a flood.
  bool includes(TimePoint arrived) {
    if (arrived >= window_end_) {
      flooded_ = count_ > kOrdinaryValues && arrived < window_end_ + kWindow;
      count_ = 0;
      window_end_ = arrived + kWindow;
    }
    return ++count_ > kOrdinaryValues || flooded_;
  }

  void gather(std::string path, double value) { gathered_.emplace_back(std::move(path), value); }
  std::size_t gathered() const { return gathered_.size(); }
  Values take() { return std::exchange(gathered_, {}); }

 private:
  TimePoint window_end_;
  std::size_t count_ = 0;
  bool flooded_ = false;  ///< The window before this one was.
  Values gathered_;
};

}  // namespace carillon::net::osc
