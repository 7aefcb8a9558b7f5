#include "lv2/port_facts.h"

#include <lv2/port-props/port-props.h>
#include <lv2/units/units.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "model/number_text.h"
#include "model/spelling.h"

namespace carillon::lv2 {
namespace {

using model::Kind;

/// Some plug-ins say "no bound" with the largest float, and the width of such a range is not finite.
constexpr float kLargestBound = 1e9F;

model::Unit unit_named(const std::string& uri) {
  static const std::map<std::string, model::Unit> known{
      {LV2_UNITS__hz, model::Unit::hertz},    {LV2_UNITS__s, model::Unit::seconds},
      {LV2_UNITS__db, model::Unit::decibels}, {LV2_UNITS__semitone12TET, model::Unit::semitones},
      {LV2_UNITS__cent, model::Unit::cents},  {LV2_UNITS__beat, model::Unit::beats},
      {LV2_UNITS__bpm, model::Unit::bpm}};
  const auto found = known.find(uri);
  return found == known.end() ? model::Unit::none : found->second;
}

std::optional<float> number_of(const LilvNode* node) {
  if (node == nullptr || !(lilv_node_is_float(node) || lilv_node_is_int(node))) return std::nullopt;
  const float value = lilv_node_as_float(node);
  return std::isnan(value) ? std::nullopt : std::optional(std::clamp(value, -kLargestBound, kLargestBound));
}

/// A choice is set by its name or its index, so the index must be the value and no name may look like one.
bool make_a_choice(const std::map<float, std::string>& points) {
  std::set<std::string> labels;
  for (const auto& [value, label] : points) {
    if (value != static_cast<float>(labels.size()) || label.empty() || model::parse_number(label))
      return false;
    const auto same = [&text = label](const std::string& other) {
      return model::same_ignoring_case(text, other);
    };
    if (std::ranges::any_of(labels, same)) return false;
    labels.insert(label);
  }
  return labels.size() > 1;
}

void add_sentence(std::string& text, const std::string& sentence) {
  text.append(text.empty() ? "" : " ").append(sentence).append(".");
}

}  // namespace

std::string line_of(const LilvNode* node) {
  const std::string_view text = node != nullptr ? lilv_node_as_string(node) : "";
  std::string line;
  for (const unsigned char letter : model::is_utf8(text) ? text : "") {
    if (letter > ' ' && letter != 0x7F) {
      line += static_cast<char>(letter);
    } else if (!line.empty() && line.back() != ' ') {
      line += ' ';
    }
  }
  if (line.ends_with(' ')) line.pop_back();
  return line;
}

std::string PortFacts::text(const char* predicate) const {
  return line_of(Node(lilv_port_get(plugin_, port_, world_.node(predicate))).get());
}

std::optional<float> PortFacts::number(const char* predicate) const {
  return number_of(Node(lilv_port_get(plugin_, port_, world_.node(predicate))).get());
}

std::map<float, std::string> PortFacts::scale_points() const {
  std::map<float, std::string> labels;
  const std::unique_ptr<LilvScalePoints, void (*)(LilvScalePoints*)> points(
      lilv_port_get_scale_points(plugin_, port_), lilv_scale_points_free);
  if (points == nullptr) return labels;
  LILV_FOREACH(scale_points, each, points.get()) {
    const LilvScalePoint* point = lilv_scale_points_get(points.get(), each);
    if (const auto value = number_of(lilv_scale_point_get_value(point)))
      labels[*value] = line_of(lilv_scale_point_get_label(point));
  }
  return labels;
}

void PortFacts::read_range(model::PluginControl& control) const {
  const std::optional<float> initial = number(LV2_CORE__default);
  const std::optional<float> given_max = number(LV2_CORE__maximum);
  float min =
      number(LV2_CORE__minimum).value_or(std::min({0.0F, initial.value_or(0), given_max.value_or(0)}));
  float max = given_max.value_or(std::max(min + 1, initial.value_or(0)));
  if (min > max) std::swap(min, max);
  control.initial = initial.value_or(std::clamp(0.0F, min, max));
  if (has(LV2_CORE__sampleRate)) {
    // The specification scales only the bounds, but many plug-ins scale the default too.
    if (control.initial <= max) control.initial *= kNominalRate;
    min *= kNominalRate;
    max *= kNominalRate;
    control.unit = model::Unit::hertz;
  }
  const bool by_ratio = has(LV2_PORT_PROPS__logarithmic) && std::min(min, control.initial) > 0;
  control.range = {std::min(min, control.initial), std::max(max, control.initial),
                   by_ratio ? model::Curve::exponential : model::Curve::linear};
}

model::PluginControl PortFacts::control() const {
  const std::string unit = text(LV2_UNITS__unit);
  model::PluginControl control{.symbol = symbol(),
                               .name = text(LV2_CORE__name),
                               .comment = text(LILV_NS_RDFS "comment"),
                               .unit = unit_named(unit)};
  if (control.name.empty()) control.name = control.symbol;
  if (control.unit == model::Unit::none && unit.starts_with(LV2_UNITS_PREFIX))
    add_sentence(control.comment,
                 "In " + (unit == LV2_UNITS__pc ? "percent" : unit.substr(unit.find('#') + 1)));
  read_range(control);

  const std::map<float, std::string> points = scale_points();
  const bool enumerated = has(LV2_CORE__enumeration);
  if (has(LV2_CORE__toggled)) {
    control.kind = Kind::toggle;
    control.range = model::kAmountRange;
    control.initial = control.initial > 0 ? 1 : 0;
  } else if (enumerated && make_a_choice(points)) {
    control.kind = Kind::choice;
    for (const auto& point : points) control.choices.push_back(point.second);
    control.range = {0, points.rbegin()->first};
    control.initial = std::clamp(std::round(control.initial), 0.0F, control.range.max);
  } else {
    std::string legend;
    for (const auto& [value, label] : points)
      legend.append(legend.empty() ? "" : ", ")
          .append(model::number_text(value))
          .append(" is ")
          .append(label);
    if (!legend.empty()) add_sentence(control.comment, legend);
    const auto whole = [](float value) { return value == std::round(value); };
    if (has(LV2_CORE__integer) && whole(control.range.min) && whole(control.range.max) &&
        whole(control.initial))
      control.kind = Kind::integer;
  }
  control.glides = control.kind == Kind::number && !enumerated && !has(LV2_PORT_PROPS__trigger) &&
                   !has(LV2_PORT_PROPS__expensive) && !has(LV2_PORT_PROPS__causesArtifacts) &&
                   !has(LV2_PORT_PROPS__notAutomatic);
  return control;
}

}  // namespace carillon::lv2
