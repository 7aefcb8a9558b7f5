// Chooses the physical outputs for out_1 and out_2, on a server whose sound cards come and go.
#pragma once

#include <array>
#include <chrono>
#include <string>
#include <vector>

#include "io/patchbay.h"

namespace carillon::io {

/// The choice is the server's first two. It then stays, so that no card that is plugged in takes the sound
/// from the stage. While the chosen card is away another stands in for it, unless the user had pulled the
/// cable: PipeWire has only a placeholder until its first card is ready.
class DefaultOutputs {
 public:
  /// For this long a choice follows the server's order. A desktop finds its cards one by one, and only then
  /// puts its default first.
  static constexpr std::chrono::seconds kSettling{3};
  static constexpr std::size_t kMaxChoices = 16;

  explicit DefaultOutputs(Patchbay& patchbay) : patchbay_(patchbay) {}

  /// Takes the server's physical outputs, in its order. Tells the patchbay which cables are wanted, and
  /// returns those to pull.
  std::vector<Cable> observe(const std::vector<std::string>& outputs, Patchbay::Clock::time_point now);
  /// Whether observe() has something to do even if the graph stays as it is.
  bool unsettled(Patchbay::Clock::time_point now) const { return now < settled_at_; }

 private:
  /// The right one is empty for a card that has only one.
  using Pair = std::array<std::string, 2>;

  void want_in_place_of_last(const Pair& next);
  void give_up(const Pair& old, const Pair& kept, std::vector<Cable>& to_pull);

  Patchbay& patchbay_;
  std::vector<Pair> choices_;  ///< Each stands in for those before it, and the last is in use.
  Patchbay::Clock::time_point settled_at_;
};

}  // namespace carillon::io
