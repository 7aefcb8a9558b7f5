#include "model/settings.h"

#include <algorithm>
#include <cmath>

#include "model/error.h"
#include "model/limits.h"
#include "model/mseg_points.h"
#include "model/number_text.h"
#include "model/plugin.h"
#include "model/spelling.h"

namespace carillon::model {
namespace {

constexpr std::string_view kNoTarget = "none";
const std::string kNoText;

float checked_number(const Parameter& parameter, double value, OutOfRange policy) {
  if (!std::isfinite(value)) throw invalid("the value must be a finite number");
  const auto given = static_cast<float>(std::clamp(value, -1e30, 1e30));
  const float allowed = constrain(parameter, given);
  if (policy == OutOfRange::clamp || allowed == given) return allowed;

  const auto [min, max, curve] = parameter.range;
  if (given >= min && given <= max) {
    throw invalid(number_text(given) + " is not " +
                  (parameter.step == 1 ? "a whole number" : "a multiple of " + number_text(parameter.step)));
  }
  const std::string unit = parameter.unit == Unit::none ? "" : " " + std::string(symbol_of(parameter.unit));
  throw invalid(number_text(given) + " is outside the range " + number_text(min) + " to " + number_text(max) +
                unit);
}

/// "-6", "-6 dB", "1.2kHz" or "250ms".
std::optional<double> quantity_in(std::string_view text, Unit unit) {
  const auto without = [&](std::string_view symbol) -> std::optional<double> {
    if (text.size() <= symbol.size()) return std::nullopt;
    const std::string_view digits = text.substr(0, text.size() - symbol.size());
    if (!same_ignoring_case(text.substr(digits.size()), symbol)) return std::nullopt;
    return parse_number(digits.substr(0, digits.size() - (digits.ends_with(' ') ? 1 : 0)));
  };
  if (const auto number = without(symbol_of(unit))) return number;
  if (const auto kilohertz = without("kHz"); kilohertz && unit == Unit::hertz) return *kilohertz * 1000;
  if (const auto milliseconds = without("ms"); milliseconds && unit == Unit::seconds)
    return *milliseconds / 1000;
  return parse_number(text);
}

double number_in_text(const Parameter& parameter, const std::string& text) {
  if (const auto number = quantity_in(text, parameter.unit)) return *number;
  if (parameter.kind == Kind::toggle) {
    for (const char* word : {"on", "true", "yes"}) {
      if (same_ignoring_case(text, word)) return 1;
    }
    for (const char* word : {"off", "false", "no"}) {
      if (same_ignoring_case(text, word)) return 0;
    }
    throw invalid(quote(text) + " is neither on nor off");
  }
  if (parameter.kind != Kind::choice) {
    const std::string unit(symbol_of(parameter.unit));
    throw invalid(quote(text) + " is not a number" + (unit.empty() ? "" : " of " + unit));
  }

  std::string all;
  for (std::size_t index = 0; index < parameter.choices.size(); ++index) {
    if (same_ignoring_case(text, parameter.choices[index])) return static_cast<double>(index);
    all.append(index == 0 ? "" : ", ").append(parameter.choices[index]);
  }
  const std::vector<std::string> known(parameter.choices.begin(), parameter.choices.end());
  throw invalid(quote(text) + " is not one of " + all + did_you_mean(text, known));
}

ParamId target_named(std::string_view name) {
  if (name.starts_with('/')) name.remove_prefix(1);
  if (name.empty() || same_ignoring_case(name, kNoTarget)) return 0;
  for (const Parameter* target : modulation_targets()) {
    if (same_ignoring_case(name, target->path)) return target->id;
  }
  std::vector<std::string> known;
  for (const Parameter* target : modulation_targets()) known.push_back(target->path);
  throw invalid(quote(name) + " is not a continuous parameter of the voice" + did_you_mean(name, known));
}

std::string checked_text(const Parameter& parameter, const std::string& text) {
  if (parameter.kind == Kind::points) return points_text(parse_points(text));
  if (text.size() > kMaxTextBytes) {
    throw Error(ErrorCode::limit, "the text is longer than " + std::to_string(kMaxTextBytes) + " bytes");
  }
  if (!is_utf8(text)) throw invalid("the text is not UTF-8");
  if (text.find('\0') != std::string::npos) throw invalid("the text holds a zero byte");
  return text;
}

/// Three significant digits, and never fewer than the whole number has.
std::string rounded_text(float value) {
  if (std::abs(value) < 1e-6F) return "0";
  const double scale = std::pow(10.0, std::max(0.0F, 2 - std::floor(std::log10(std::abs(value)))));
  return number_text(static_cast<float>(std::round(value * scale) / scale));
}

}  // namespace

Settings::Settings(const ParameterTable& table) : table_(&table) {
  numbers_.reserve(table.size());
  for (const Parameter& parameter : table.parameters()) numbers_.push_back(parameter.initial);
}

Settings::Settings(PluginPointer plugin) : Settings(plugin->table()) { plugin_ = std::move(plugin); }

void Settings::set(ParamId id, const Value& value, OutOfRange policy) {
  const Parameter& parameter = (*table_)[id];
  const auto* words = std::get_if<std::string>(&value);
  if (!parameter.is_text()) {
    const double number = words != nullptr ? number_in_text(parameter, *words) : std::get<double>(value);
    numbers_[id] = checked_number(parameter, number, policy);
  } else if (words == nullptr) {
    throw invalid("the value must be text, not a number");
  } else if (parameter.kind == Kind::target) {
    numbers_[id] = target_named(*words);
  } else if (std::string checked = checked_text(parameter, *words); checked.empty()) {
    texts_.erase(id);
  } else {
    texts_[id] = std::move(checked);
  }
}

void Settings::copy(ParamId id, const Settings& from) {
  numbers_[id] = from.numbers_[id];
  if (from.text(id).empty()) {
    texts_.erase(id);
  } else {
    texts_[id] = from.text(id);
  }
}

Value Settings::get(ParamId id) const {
  const Parameter& parameter = (*table_)[id];
  if (parameter.kind == Kind::choice)
    return std::string(parameter.choices[static_cast<ParamId>(numbers_[id])]);
  if (parameter.kind == Kind::target) {
    return numbers_[id] == 0 ? std::string(kNoTarget) : (*table_)[static_cast<ParamId>(numbers_[id])].path;
  }
  if (parameter.is_text()) return text(id);
  return widen(numbers_[id]);
}

std::string Settings::label(ParamId id) const {
  const Parameter& parameter = (*table_)[id];
  if (parameter.kind == Kind::toggle) return numbers_[id] != 0 ? "on" : "off";
  if (parameter.is_text() || parameter.kind == Kind::choice) return std::get<std::string>(get(id));
  const std::string digits = rounded_text(numbers_[id]);
  return parameter.unit == Unit::none ? digits : digits + " " + std::string(symbol_of(parameter.unit));
}

bool Settings::same(ParamId id, const Settings& other) const {
  return numbers_[id] == other.numbers_[id] && (!(*table_)[id].is_text() || text(id) == other.text(id));
}

bool Settings::is_default(ParamId id) const {
  return numbers_[id] == (*table_)[id].initial && !texts_.contains(id);
}

const std::string& Settings::text(ParamId id) const {
  const auto found = texts_.find(id);
  return found == texts_.end() ? kNoText : found->second;
}

const std::string& Settings::plugin_state() const { return plugin_state_ ? **plugin_state_ : kNoText; }

void Settings::set_plugin_state(std::string state) {
  if (state.empty()) {
    plugin_state_.reset();
  } else {
    plugin_state_ = std::move(state);
  }
}

}  // namespace carillon::model
