#include "engine/graph/node.h"

#include <algorithm>
#include <cmath>

#include "dsp/mixing.h"

namespace carillon::engine {

bool Node::measure(int frames) noexcept {
  for (const int channel : {0, 1}) {
    const float peak = dsp::peak(samples_[channel].data(), frames);
    if (!std::isfinite(peak)) return false;
    // A reading that falls between the load and the store sees this peak next time instead.
    if (peak > peaks_[channel].load(std::memory_order_relaxed))
      peaks_[channel].store(peak, std::memory_order_relaxed);
  }
  return true;
}

void Node::write_silence(int first, int frames) noexcept {
  for (auto& channel : samples_) std::fill_n(channel.begin() + first, frames, 0.0F);
}

}  // namespace carillon::engine
