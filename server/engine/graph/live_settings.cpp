#include "engine/graph/live_settings.h"

#include <algorithm>
#include <atomic>
#include <utility>

namespace carillon::engine {
namespace {

std::atomic<std::uint64_t> serials{0};

}  // namespace

LiveSettings::LiveSettings(std::size_t parameters)
    : serial_(++serials), values_(parameters), unreported_(parameters) {}

void LiveSettings::adopt(const BlockVersion& version) noexcept {
  if (version.generation == adopted_) return;
  if (version.loaded > adopted_) {
    replace_values(version.values);
    replaced(version);
  } else {
    for (std::size_t id = 0; id < values_.size(); ++id) {
      if (version.edited[id] <= adopted_) continue;
      unreported_[id] = 0;
      const float value = version.values[id];
      if (std::exchange(values_[id], value) != value) changed(static_cast<model::ParamId>(id), value);
    }
  }
  settle(version);
  adopted_ = version.generation;
}

void LiveSettings::move(model::ParamId id, float value) noexcept {
  if (std::exchange(values_[id], value) == value) return;
  unreported_[id] = 1;
  any_unreported_ = true;
  changed(id, value);
}

void LiveSettings::take_program(std::span<const float> values, int bank, int program) noexcept {
  replace_values(values);
  unreported_program_ = Report{
      .block = serial_, .generation = adopted_, .program_change = true, .bank = bank, .program = program};
  any_unreported_ = true;
}

void LiveSettings::replace_values(std::span<const float> values) noexcept {
  std::copy(values.begin(), values.end(), values_.begin());
  std::fill(unreported_.begin(), unreported_.end(), 0);
  unreported_program_.reset();
}

void LiveSettings::report_changes(Reports& reports, Generation generation) noexcept {
  if (unreported_program_ && !reports.push(*unreported_program_)) return;
  unreported_program_.reset();
  for (std::size_t id = 0; id < values_.size(); ++id) {
    if (unreported_[id] == 0) continue;
    if (!reports.push({serial_, generation, false, static_cast<model::ParamId>(id), values_[id]})) return;
    unreported_[id] = 0;
  }
  any_unreported_ = false;
}

}  // namespace carillon::engine
