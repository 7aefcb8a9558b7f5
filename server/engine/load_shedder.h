// Gives up the least missed voices when rendering nears its deadline, since a dropout would lose them all.
#pragma once

#include <array>
#include <vector>

#include "engine/graph/graph.h"
#include "engine/notes/allocator.h"

namespace carillon::engine {

/// Made on the control thread; every other call is the audio thread's.
class LoadShedder {
 public:
  /// Shares of a period. The gap between them keeps it from shedding again with every new note.
  static constexpr double kTooHigh = 0.85;
  static constexpr double kSafe = 0.7;

  explicit LoadShedder(int sample_rate);

  /// Takes the time that `frames` took to render. Returns how many voices it began to fade out.
  int relieve(Graph& graph, double seconds, int frames) noexcept;

 private:
  int shed(Graph& graph, double share) noexcept;

  int sample_rate_;
  std::array<double, 4> loads_{};  ///< Of the last periods.
  int resting_frames_ = 0;
  std::vector<Allocator::Worth> worths_;
};

}  // namespace carillon::engine
