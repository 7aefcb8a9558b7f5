#include "io/default_outputs.h"

#include <algorithm>
#include <string_view>

namespace carillon::io {
namespace {

constexpr std::array kSides{"out_1", "out_2"};

std::string_view client_of(std::string_view port) { return port.substr(0, port.find(':')); }

/// That output, and the next if it is of the same card.
std::array<std::string, 2> pair_from(const std::string& left, const std::vector<std::string>& outputs) {
  const auto right = std::ranges::find(outputs, left) + 1;
  return {left, right != outputs.end() && client_of(*right) == client_of(left) ? *right : ""};
}

}  // namespace

std::vector<Cable> DefaultOutputs::observe(const std::vector<std::string>& outputs,
                                           Patchbay::Clock::time_point now) {
  if (outputs.empty()) return {};
  const auto is_there = [&](const Pair& pair) { return std::ranges::count(outputs, pair[0]) != 0; };
  const auto best = std::ranges::find_if(choices_, is_there);
  std::vector<Cable> to_pull;

  if (best != choices_.end() && best + 1 != choices_.end()) {
    // Its own cables are still remembered, and go back in by themselves.
    for (auto stand_in = best + 1; stand_in != choices_.end(); ++stand_in) give_up(*stand_in, *best, to_pull);
    choices_.erase(best + 1, choices_.end());
    settled_at_ = {};
  } else if (best == choices_.end() && !unsettled(now)) {
    const Pair next = pair_from(outputs.front(), outputs);
    want_in_place_of_last(next);
    if (choices_.size() == kMaxChoices) choices_.erase(choices_.begin());
    choices_.push_back(next);
    settled_at_ = now + kSettling;
  } else if (Pair& last = choices_.back(); unsettled(now) || last[1].empty()) {
    const Pair next = pair_from(unsettled(now) ? outputs.front() : last[0], outputs);
    want_in_place_of_last(next);
    give_up(last, next, to_pull);
    last = next;
  }
  return to_pull;
}

void DefaultOutputs::want_in_place_of_last(const Pair& next) {
  for (std::size_t side = 0; side < kSides.size(); ++side) {
    if (next[side].empty()) continue;
    // A card with one channel says nothing of the other.
    const auto old = std::find_if(choices_.rbegin(), choices_.rend(),
                                  [&](const Pair& pair) { return !pair[side].empty(); });
    if (old == choices_.rend() ||
        ((*old)[side] != next[side] && patchbay_.remembers({kSides[side], (*old)[side]})))
      patchbay_.want({kSides[side], next[side]});
  }
}

void DefaultOutputs::give_up(const Pair& old, const Pair& kept, std::vector<Cable>& to_pull) {
  for (std::size_t side = 0; side < kSides.size(); ++side) {
    const Cable cable{kSides[side], old[side]};
    if (old[side] != kept[side] && patchbay_.forget(cable)) to_pull.push_back(cable);
  }
}

}  // namespace carillon::io
