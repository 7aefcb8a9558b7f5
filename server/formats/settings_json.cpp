#include "formats/settings_json.h"

#include <algorithm>
#include <limits>
#include <map>

#include "formats/plugin_json.h"
#include "model/limits.h"
#include "model/mseg_points.h"
#include "model/number_text.h"
#include "model/patch_rows.h"
#include "model/plugin.h"

namespace carillon::formats {
namespace {

using model::Kind;
using model::Parameter;
using model::Settings;

/// A parameter table as the tree that its paths form.
struct Branch {
  std::string key;
  const Parameter* parameter = nullptr;  ///< Of a leaf.
  std::vector<Branch> children;

  bool is_list() const { return !children.empty() && children.front().key == "1"; }
};

Branch grow_tree(std::span<const Parameter> parameters) {
  Branch root;
  for (const Parameter& parameter : parameters) {
    Branch* branch = &root;
    for (std::string_view rest = parameter.path; !rest.empty();) {
      const std::string_view key = rest.substr(0, rest.find('/'));
      rest.remove_prefix(std::min(rest.size(), key.size() + 1));
      auto& children = branch->children;
      const auto found = std::ranges::find(children, key, &Branch::key);
      branch = found != children.end() ? &*found : &children.emplace_back(Branch{std::string(key)});
    }
    branch->parameter = &parameter;
  }
  return root;
}

/// A plug-in's controls are not in it: plugin_json.h has those.
const Branch& tree_of(const Settings& settings) {
  static const auto trees = [] {
    std::map<const model::ParameterTable*, Branch> all{
        {&model::global_table(), grow_tree(model::global_table().parameters())}};
    for (const auto type : model::block_types())
      all[&table_of(type)] = grow_tree(table_of(type).parameters());
    return all;
  }();
  static const auto of_a_plugin_part = model::Plugin::make({.problem = "stands for any"}, {});
  static const Branch plugin_tree = grow_tree(of_a_plugin_part->table().parameters());
  return settings.plugin() ? plugin_tree : trees.at(&settings.table());
}

std::string points_text_of(const JsonField& list) {
  std::vector<model::MsegPoint> points;
  for (const JsonField& item : list.items(model::kMaxMsegPoints)) {
    const auto numbers = item.items(3);
    if (numbers.size() < 2) item.fail("a point is [time, value] or [time, value, curve]");
    const auto at = [&](std::size_t index) {
      return index < numbers.size() ? static_cast<float>(std::clamp(numbers[index].number(), -1e9, 1e9))
                                    : 0.0F;
    };
    points.push_back({at(0), at(1), at(2)});
  }
  return model::points_text(points);
}

model::Value value_of(const JsonField& field, Kind kind) {
  if (field.is(Json::Type::string)) return field.text();
  switch (kind) {
    case Kind::points: return points_text_of(field);
    case Kind::text:
    case Kind::target: return field.text();
    case Kind::toggle: return field.is(Json::Type::number) ? field.number() : (field.boolean() ? 1.0 : 0.0);
    case Kind::choice:
      if (!field.is(Json::Type::number)) field.fail_type("a name");
      break;
    case Kind::number:
    case Kind::integer: break;
  }
  return field.number();
}

std::optional<AssetKind> asset_kind(const Settings& settings, model::ParamId id) {
  namespace patch = model::patch;
  if (&settings.table() != &model::patch_table() && !settings.plugin()) return std::nullopt;
  for (std::size_t oscillator = 0; oscillator < patch::kOscillators; ++oscillator) {
    if (id == patch::oscillator(oscillator, "table")) return AssetKind::table;
  }
  if (id == patch::tuning("scale")) return AssetKind::scale;
  if (id == patch::tuning("keyboard_map")) return AssetKind::keyboard_map;
  return std::nullopt;
}

void read_branch(const JsonField& field, const Branch& branch, Settings& settings,
                 const References& references, std::vector<std::string> known = {}) {
  if (branch.parameter != nullptr) {
    const model::ParamId id = branch.parameter->id;
    read_value(field, *branch.parameter, settings);
    if (const auto kind = asset_kind(settings, id); kind && references.asset && !settings.text(id).empty()) {
      field.blame([&] { settings.set(id, references.asset(*kind, settings.text(id))); });
    }
  } else if (branch.is_list()) {
    auto child = branch.children.begin();
    for (const JsonField& item : field.items(branch.children.size()))
      read_branch(item, *child++, settings, references);
  } else {
    for (const Branch& child : branch.children) known.push_back(child.key);
    field.allow_only(known);
    for (const Branch& child : branch.children) {
      if (const auto member = field.find(child.key)) read_branch(*member, child, settings, references);
    }
  }
}

Json json_of(const Parameter& parameter, const Settings& settings) {
  if (parameter.kind == Kind::toggle) return Json::boolean(settings.number(parameter.id) != 0);
  if (parameter.kind != Kind::points) {
    return std::visit([](const auto& value) { return Json::of(value); }, settings.get(parameter.id));
  }
  Json points = Json::list();
  for (const auto& [time, value, curve] : model::parse_points(settings.text(parameter.id))) {
    Json& point =
        points.items.emplace_back(Json::list({Json::of(model::widen(time)), Json::of(model::widen(value))}));
    if (curve != 0) point.items.push_back(Json::of(model::widen(curve)));
  }
  return points;
}

/// Whether a parameter brings its section into the file: it was edited, or it shapes every default note.
bool is_in_use(const Parameter& parameter, const Settings& settings) {
  namespace patch = model::patch;
  const model::ParamId id = parameter.id;
  const bool of_a_patch = &settings.table() == &model::patch_table() || settings.plugin();
  return !settings.is_default(id) || !of_a_patch || id == patch::top("level") ||
         id == patch::polyphony("max_voices") || id == patch::oscillator1("enabled") ||
         id == patch::filter("enabled") || id == patch::envelope("attack");
}

/// The items of a list are many and alike, so they are `terse`: only what was edited.
Json json_of(const Branch& branch, const Settings& settings, bool terse) {
  if (branch.is_list()) {
    Json list = Json::list();
    for (const Branch& child : branch.children) list.items.push_back(json_of(child, settings, true));
    while (!list.items.empty() && list.items.back().items.empty()) list.items.pop_back();
    return list;
  }
  const bool whole = !terse && std::ranges::any_of(branch.children, [&](const Branch& child) {
    return child.parameter != nullptr && is_in_use(*child.parameter, settings);
  });
  Json object = Json::object();
  for (const Branch& child : branch.children) {
    if (const Parameter* parameter = child.parameter) {
      if (!settings.is_default(parameter->id) || (whole && !parameter->is_text())) {
        object.add(child.key, json_of(*parameter, settings));
      }
    } else if (Json section = json_of(child, settings, terse); !section.items.empty()) {
      object.add(child.key, std::move(section));
    }
  }
  return object;
}

}  // namespace

void read_value(const JsonField& field, const Parameter& parameter, Settings& settings) {
  const model::Value value = value_of(field, parameter.kind);
  field.blame([&] { settings.set(parameter.id, value, model::OutOfRange::refuse); });
}

void read_settings(const JsonField& object, Settings& settings, const References& references,
                   const std::vector<std::string>& other_keys) {
  read_branch(object, tree_of(settings), settings, references, other_keys);
}

void write_settings(const Settings& settings, Json& object) {
  Json members = json_of(tree_of(settings), settings, false);
  for (Json& member : members.items) object.items.push_back(std::move(member));
  if (!settings.plugin()) return;
  Json plugin = Json::object();
  write_plugin(settings, plugin);
  object.add("lv2", std::move(plugin));
}

void check_format(const JsonField& document) {
  const auto field = document.find("format");
  if (!field) return;
  if (const auto format = field->integer(1, std::numeric_limits<int>::max()); format > kFormat) {
    field->fail(std::to_string(format) + " is newer than " + std::to_string(kFormat) +
                ", which this version reads; update Carillon");
  }
}

model::Patch read_patch(const JsonField& object, const References& references) {
  check_format(object);
  if (object.find("blocks")) object.fail("this is a scene, not a patch");
  const auto plugin = object.find("lv2");
  if (plugin && object.find("voice")) plugin->fail("a patch has voice or lv2, not both");
  model::Patch patch = plugin ? read_plugin(*plugin, false, references) : model::Patch(model::patch_table());
  read_settings(object, patch, references, {"format", "lv2"});
  return patch;
}

model::Patch read_patch(std::string_view bytes, const std::string& origin, const References& references) {
  const Json document = parse_json(bytes, origin);
  return read_patch(JsonField(document, origin), references);
}

bool is_newer_format(std::string_view bytes) {
  try {
    return std::ranges::any_of(parse_json(bytes, "").items, [](const Json& member) {
      return member.key == "format" && member.number > kFormat;
    });
  } catch (const Error&) {
    return false;
  }
}

std::string write_patch(const model::Patch& patch) {
  Json document = Json::object();
  document.add("format", Json::of(kFormat));
  write_settings(patch, document);
  return print_json(document);
}

}  // namespace carillon::formats
