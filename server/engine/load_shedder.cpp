#include "engine/load_shedder.h"

#include <algorithm>
#include <cmath>

#include "engine/graph/part.h"
#include "engine/notes/allocator.h"
#include "engine/voice/plan.h"

namespace carillon::engine {

LoadShedder::LoadShedder(int sample_rate) : sample_rate_(sample_rate) {
  // Not merely reserved, so that its pages are in memory before the worst moment.
  worths_.resize((model::kMaxParts + Graph::kMostLingering) * model::kMaxVoices);
}

int LoadShedder::relieve(Graph& graph, double seconds, int frames) noexcept {
  if (resting_frames_ > 0) {
    resting_frames_ -= frames;
    return 0;
  }
  std::rotate(loads_.begin(), loads_.begin() + 1, loads_.end());
  loads_.back() = seconds * sample_rate_ / frames;

  // One slow period is a page fault or an interrupt, and no reason to end a note.
  auto ranked = loads_;
  std::sort(ranked.rbegin(), ranked.rend());
  const double load = ranked[1];
  if (load <= kTooHigh) return 0;

  loads_ = {};
  resting_frames_ = static_cast<int>(kFadeSeconds * static_cast<float>(sample_rate_)) + dsp::kGridFrames;
  return shed(graph, 1 - kSafe / load);
}

int LoadShedder::shed(Graph& graph, double share) noexcept {
  worths_.clear();
  graph.for_each_part([&](Part& part) {
    if (part.allocator() == nullptr) return;
    part.allocator()->for_each_worth([&](Allocator::Worth worth) {
      if (worths_.size() < worths_.capacity()) worths_.push_back(worth);
    });
  });
  // The last voice stays: if it is too much, the load is not the voices'.
  const auto voices = static_cast<int>(worths_.size());
  const int count = std::min(voices - 1, static_cast<int>(std::ceil(share * voices)));
  if (count <= 0) return 0;

  std::nth_element(worths_.begin(), worths_.begin() + count - 1, worths_.end());
  const Allocator::Worth limit = worths_[count - 1];
  auto ties = std::count(worths_.begin(), worths_.begin() + count, limit);
  graph.for_each_part([&](Part& part) {
    if (part.allocator() == nullptr) return;
    part.allocator()->fade_if(
        [&](Allocator::Worth worth) { return worth < limit || (worth == limit && ties-- > 0); });
  });
  return count;
}

}  // namespace carillon::engine
