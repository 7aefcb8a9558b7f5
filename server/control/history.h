// Undo and redo. A step takes back what its commit changed, and leaves alone what MIDI has moved since.
#pragma once

#include <chrono>
#include <deque>
#include <set>
#include <string>

#include "model/scene.h"

namespace carillon::control {

enum class Direction { undo, redo };

class History {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;
  /// A fader that rests for longer than this has ended its sweep.
  static constexpr std::chrono::seconds kSweepGap{1};

  struct Step {
    model::Scene before;
    model::Scene after;
    std::set<std::string> paths;  ///< If the commit did nothing but set these parameters. Else empty.
    std::string author;
    TimePoint time;
  };

  /// Joins the step to the sweep that it continues, if any. Nothing can be redone afterwards.
  void record(Step step);

  std::size_t steps(Direction direction) const { return pile(direction).size(); }
  /// What `present` would become. Throws if there is no step.
  model::Scene preview(Direction direction, const model::Scene& present) const;
  /// Call once the preview has been committed.
  void move(Direction direction);

 private:
  const std::deque<Step>& pile(Direction direction) const {
    return direction == Direction::undo ? done_ : undone_;
  }

  std::deque<Step> done_;
  std::deque<Step> undone_;
};

}  // namespace carillon::control
