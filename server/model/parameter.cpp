#include "model/parameter.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "model/block_type.h"
#include "model/patch_rows.h"

namespace carillon::model {
namespace {

/// "1..3" or "a,b,c".
std::vector<std::string> alternatives(const std::string& list) {
  std::vector<std::string> items;
  if (const auto dots = list.find(".."); dots != std::string::npos) {
    const int last = std::stoi(list.substr(dots + 2));
    for (int n = std::stoi(list); n <= last; ++n) items.push_back(std::to_string(n));
    return items;
  }
  items.emplace_back();
  for (const char letter : list) {
    if (letter == ',') {
      items.emplace_back();
    } else {
      items.back() += letter;
    }
  }
  return items;
}

std::vector<std::string> expand_braces(const std::string& pattern) {
  const auto open = pattern.find('{');
  if (open == std::string::npos) return {pattern};
  const auto close = pattern.find('}', open);
  std::vector<std::string> paths;
  for (const std::string& item : alternatives(pattern.substr(open + 1, close - open - 1))) {
    for (const std::string& rest : expand_braces(pattern.substr(close + 1))) {
      paths.push_back(pattern.substr(0, open).append(item).append(rest));
    }
  }
  return paths;
}

}  // namespace

ParameterTable::ParameterTable(std::span<const SectionLayout> sections)
    : sections_(sections.begin(), sections.end()) {
  for (const SectionLayout& section : sections) {
    for (const std::string& prefix : expand_braces(std::string(section.pattern))) {
      for (const Row& row : section.rows) {
        const auto id = static_cast<ParamId>(parameters_.size());
        parameters_.push_back({row, id, (prefix.empty() ? "" : prefix + "/") + std::string(row.key)});
        by_path_.emplace(parameters_.back().path, id);
      }
    }
    if (by_path_.size() != section.end()) {
      throw std::logic_error("section " + std::string(section.pattern) + " is miscounted or repeats a path");
    }
  }
}

const Parameter* ParameterTable::find(std::string_view path) const {
  const auto found = by_path_.find(path);
  return found == by_path_.end() ? nullptr : &parameters_[found->second];
}

std::span<const Parameter* const> modulation_targets() {
  static const std::vector<const Parameter*> targets = [] {
    std::vector<const Parameter*> list;
    for (const Parameter& parameter : patch_table().parameters()) {
      if (parameter.kind == Kind::number && patch::is_voice_parameter(parameter.id))
        list.push_back(&parameter);
    }
    return list;
  }();
  return targets;
}

std::string_view symbol_of(Unit unit) {
  switch (unit) {
    case Unit::none: return "";
    case Unit::hertz: return "Hz";
    case Unit::seconds: return "s";
    case Unit::decibels: return "dB";
    case Unit::cents: return "cents";
    case Unit::semitones: return "semitones";
    case Unit::beats: return "beats";
    case Unit::bpm: return "bpm";
    case Unit::db_per_octave: return "dB/oct";
  }
  return "";
}

float constrain(const Row& row, float value) noexcept {
  if (row.step > 0) value = std::round(value / row.step) * row.step;
  return std::clamp(value, row.range.min, row.range.max) + 0.0F;  // Adding zero turns -0 into 0.
}

float to_fader(const Row& row, float value) noexcept {
  const auto [min, max, curve] = row.range;
  if (max <= min) return 0;
  value = std::clamp(value, min, max);
  switch (curve) {
    case Curve::exponential: return std::log(value / min) / std::log(max / min);
    case Curve::cubic: return (std::cbrt(value) - std::cbrt(min)) / (std::cbrt(max) - std::cbrt(min));
    case Curve::decibel: return 1 - std::sqrt((max - value) / (max - min));
    case Curve::linear: break;
  }
  return (value - min) / (max - min);
}

float from_fader(const Row& row, float position) noexcept {
  const double min = row.range.min;
  const double max = row.range.max;
  const double along = std::clamp(position, 0.0F, 1.0F);
  double value = std::lerp(min, max, along);
  switch (row.range.curve) {
    case Curve::exponential: value = min * std::pow(max / min, along); break;
    case Curve::cubic: value = std::pow(std::lerp(std::cbrt(min), std::cbrt(max), along), 3); break;
    case Curve::decibel: value = max - (max - min) * (1 - along) * (1 - along); break;
    case Curve::linear: break;
  }
  return constrain(row, static_cast<float>(value));
}

}  // namespace carillon::model
