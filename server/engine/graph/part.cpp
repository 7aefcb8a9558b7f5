#include "engine/graph/part.h"

#include <utility>

namespace carillon::engine {

void Part::catch_up() noexcept {
  const int due = static_cast<int>(cursor_.now - cursor_.slice);
  if (due > done_ && awake()) {
    write_silence(written_, due - written_);
    if (render(audio() + done_, cursor_.slice + done_, due - done_)) written_ = due;
  }
  done_ = due;
  caught_up();
}

bool Part::process(bool /*fed*/, int frames, const EffectTime& /*time*/) noexcept {
  catch_up();
  voices_.store(sounding(), std::memory_order_relaxed);
  done_ = 0;
  const int written = std::exchange(written_, 0);
  if (written > 0 && written < frames) write_silence(written, frames - written);
  return written > 0;
}

void Part::removed() noexcept {
  catch_up();
  if (release_when_removed_.load()) let_go_of_all();
}

midi::Zone Part::assumed_zone() const noexcept {
  constexpr std::array kZones{midi::Zone::none, midi::Zone::lower, midi::Zone::upper};
  return kZones[as<std::size_t>(value(model::patch::mpe("zone")))];
}

}  // namespace carillon::engine
