#include "io/patchbay.h"

#include <algorithm>

namespace carillon::io {
namespace {

/// A port cannot be connected until its client is active, and one of the wrong kind never can.
constexpr int kMaxAttempts = 50;

template <class Item>
bool holds(const std::vector<Item>& items, const Item& item) {
  return std::ranges::find(items, item) != items.end();
}

}  // namespace

void Patchbay::want(const Cable& cable) {
  cables_.try_emplace(cable);
  unsettled_ = true;
}

std::vector<Cable> Patchbay::observe(const Graph& graph, Clock::time_point now) {
  for (const Cable& cable : graph.cables) cables_[cable] = {.plugged = true};

  unsettled_ = false;
  std::vector<Cable> to_plug;
  std::vector<Cable> pulled;
  for (auto& [cable, memory] : cables_) {
    if (holds(graph.cables, cable)) continue;
    if (!memory.missing_since) memory.missing_since = now;
    if (!holds(graph.own_ports, cable.port) || !holds(graph.peers, cable.peer)) {
      memory.plugged = false;
      memory.attempts = 0;
    } else if (memory.plugged) {
      if (now - *memory.missing_since >= kSettling) pulled.push_back(cable);
      unsettled_ = true;
    } else if (memory.attempts < kMaxAttempts) {
      ++memory.attempts;
      to_plug.push_back(cable);
      unsettled_ = true;
    }
  }
  for (const Cable& cable : pulled) cables_.erase(cable);
  while (cables_.size() > graph.cables.size() + kMaxAbsent) forget_oldest_absent();
  return to_plug;
}

void Patchbay::welcome(const std::string& peer) {
  for (auto& [cable, memory] : cables_) {
    if (cable.peer == peer) memory = {.missing_since = memory.missing_since};
  }
}

void Patchbay::unplug_all() {
  for (auto& [cable, memory] : cables_) memory = {.missing_since = memory.missing_since};
}

void Patchbay::forget_oldest_absent() {
  cables_.erase(std::ranges::min_element(cables_, {}, [](const auto& entry) {
    return entry.second.missing_since.value_or(Clock::time_point::max());
  }));
}

}  // namespace carillon::io
