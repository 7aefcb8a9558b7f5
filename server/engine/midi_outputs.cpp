#include "engine/midi_outputs.h"

#include <algorithm>

namespace carillon::engine {

void MidiOutputs::restart(const Frame& now, int sample_rate) {
  now_ = &now;
  sample_rate_ = sample_rate;
  echoes_.clear();
  for (auto& [name, entry] : entries_) {
    entry.queue->release_all();
    entry.queue->set_looped(false);
    entry.outlet.reset();
  }
}

std::shared_ptr<midi::OutputQueue> MidiOutputs::pin(const std::string& name) {
  Entry& entry = entries_[name];
  entry.pinned = true;
  return entry.queue;
}

midi::Outlet& MidiOutputs::outlet(Routing& routing, const std::string& name) {
  Entry& entry = entries_[name];
  if (!entry.outlet)
    entry.outlet = std::make_shared<midi::Outlet>(entry.queue, *now_, sample_rate_, outlets_made_++);
  if (std::ranges::count(routing.outlets, entry.outlet) == 0) routing.outlets.push_back(entry.outlet);
  return *entry.outlet;
}

Echo& MidiOutputs::echo(Routing& routing, const Mapping& mapping, const std::string& output) {
  midi::Outlet& to = outlet(routing, output);
  const auto serves = [&](const std::shared_ptr<Echo>& each) { return each->serves(mapping, to); };
  if (const auto made = std::ranges::find_if(routing.echoes, serves); made != routing.echoes.end())
    return **made;
  // One that is kept still knows what the controller shows, and whether a hand is on it.
  const auto kept = std::ranges::find_if(echoes_, serves);
  return *routing.echoes.emplace_back(
      kept != echoes_.end() ? *kept : std::make_shared<Echo>(mapping, to, sample_rate_));
}

void MidiOutputs::complete(Routing& routing, Generation generation) {
  echoes_ = routing.echoes;
  for (auto& [name, entry] : entries_) {
    const bool named = std::ranges::count(routing.outlets, entry.outlet) > 0;
    entry.left = named ? std::nullopt : std::optional(entry.left.value_or(generation));
  }
  limit_lingering();
  for (const auto& [name, entry] : entries_) {
    if (entry.left && entry.outlet) routing.outlets.push_back(entry.outlet);
  }
}

/// A driver ends the notes of an output that leaves the list.
void MidiOutputs::limit_lingering() {
  const auto lingers = [](const auto& each) { return each.second.lingers(); };
  const auto age = [](const auto& each) { return std::pair(!each.second.lingers(), each.second.left); };
  for (std::size_t count = std::ranges::count_if(entries_, lingers); count > kMostLingering; --count)
    entries_.erase(std::ranges::min_element(entries_, {}, age));
}

void MidiOutputs::collect(Generation acknowledged) {
  std::erase_if(entries_, [&](const auto& each) {
    const Entry& entry = each.second;
    return entry.lingers() && (!entry.outlet || (entry.left <= acknowledged && !entry.outlet->sounding()));
  });
}

std::vector<MidiOutput> MidiOutputs::list() const {
  std::vector<MidiOutput> outputs;
  outputs.reserve(entries_.size());
  for (const auto& [name, entry] : entries_) outputs.push_back({name, entry.queue});
  return outputs;
}

}  // namespace carillon::engine
