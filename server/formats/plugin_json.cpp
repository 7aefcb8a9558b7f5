#include "formats/plugin_json.h"

#include <algorithm>
#include <set>

#include "formats/settings_json.h"
#include "model/effect_rows.h"
#include "model/limits.h"
#include "model/number_text.h"
#include "model/plugin.h"
#include "model/spelling.h"

namespace carillon::formats {
namespace {

using model::Plugin;
using model::PluginWishes;

constexpr std::array kNoteKeys{std::pair("freq", &PluginWishes::freq), std::pair("gate", &PluginWishes::gate),
                               std::pair("vel", &PluginWishes::vel)};

PluginWishes read_wishes(const JsonField& object) {
  object.allow_only({"uri", "params", "state", "freq", "gate", "vel", "freq_unit", "midi"});
  PluginWishes wishes;
  for (const auto& [key, wish] : kNoteKeys) {
    if (const auto field = object.find(key)) wishes.*wish = field->text();
  }
  if (const auto unit = object.find("freq_unit")) {
    wishes.freq_in_keys = model::same_ignoring_case(unit->text(), "midi");
    if (!wishes.freq_in_keys && !model::same_ignoring_case(unit->text(), "hz"))
      unit->fail(model::quote(unit->text()) + " is not one of hz, midi");
  }
  if (const auto midi = object.find("midi")) wishes.midi = midi->boolean();
  return wishes;
}

bool is_bypass(const JsonField& param, const PluginWishes& wishes) {
  return wishes.as_effect && param.key() == model::fx::kBypassRow.key;
}

model::Value value_in(const JsonField& param) {
  if (param.is(Json::Type::string)) return param.text();
  if (param.is(Json::Type::boolean)) return param.boolean() ? 1.0 : 0.0;
  return param.number();
}

Plugin::Kept keep(const std::vector<JsonField>& params, const PluginWishes& wishes) {
  Plugin::Kept kept;
  for (const JsonField& param : params) {
    if (!is_bypass(param, wishes)) kept.emplace_back(param.key(), value_in(param));
  }
  return kept;
}

/// Faust numbers its symbols, `cutoff_3`, so each control that is added renames those after it.
void read_if_it_fits(const JsonField& param, model::Settings& settings) {
  const std::string& key = param.key();
  const std::size_t letters = key.find_last_not_of("0123456789");
  const bool numbered = letters != std::string::npos && key[letters] == '_';
  for (const std::string& name : {key, numbered ? key.substr(0, letters) : key}) {
    try {
      return settings.set(settings.plugin()->control_named(name).id, value_in(param));
    } catch (const Error&) {
      continue;
    }
  }
}

model::Settings settings_of(const JsonField& object, const model::PluginInfo& info,
                            const PluginWishes& wishes, Misfits misfits) {
  const auto given = object.find("params");
  const std::vector<JsonField> params = given ? given->members() : std::vector<JsonField>();
  if (params.size() > model::kMaxPluginControls + 1) {
    given->fail("a plug-in has at most " + std::to_string(model::kMaxPluginControls) + " controls",
                ErrorCode::limit);
  }
  const Plugin::Kept kept = keep(params, wishes);
  model::Settings settings(object.blame([&] { return Plugin::make(info, wishes, kept); }));
  const Plugin& plugin = *settings.plugin();

  std::set<model::ParamId> seen;
  for (const JsonField& param : params) {
    if (is_bypass(param, wishes)) {
      read_value(param, plugin.table()[model::fx::kBypass], settings);
    } else if (misfits == Misfits::leave_out) {
      read_if_it_fits(param, settings);
    } else if (plugin.info().problem.empty()) {
      const model::Parameter& parameter = *param.blame([&] { return &plugin.control_named(param.key()); });
      if (!seen.insert(parameter.id).second) param.fail("an earlier key names the same control");
      read_value(param, parameter, settings);
    }
  }
  return settings;
}

std::string state_of(const JsonField& object, const References& references) {
  const auto state = object.find("state");
  if (!state || state->text().empty()) return "";
  if (state->text().size() > model::kMaxPluginStateBytes) {
    state->fail("a plug-in's state is at most " + std::to_string(model::kMaxPluginStateBytes >> 20) + " MiB",
                ErrorCode::limit);
  }
  // A state that the server saved may cost its plug-in, later, but never the scene.
  if (references.check_plugin_state && references.misfits == Misfits::refuse)
    state->blame([&] { references.check_plugin_state(state->text()); });
  return state->text();
}

}  // namespace

model::Settings read_plugin(const JsonField& object, bool as_effect, const References& references) {
  const PluginWishes wishes = as_effect ? PluginWishes{.as_effect = true} : read_wishes(object);
  const JsonField uri = object["uri"];
  uri.blame([&] { model::check_plugin_uri(uri.text()); });
  model::PluginInfo info = references.plugin
                               ? references.plugin(uri.text())
                               : model::PluginInfo{.uri = uri.text(), .problem = "was not looked for"};
  model::Settings settings = [&] {
    try {
      return settings_of(object, info, wishes, references.misfits);
    } catch (const Error& error) {
      if (references.misfits == Misfits::refuse || !info.problem.empty()) throw;
      info.problem = std::string("no longer fits its saved settings (") + error.what() +
                     "); `carillon plugin reload` plays it with those that do";
      return settings_of(object, info, wishes, Misfits::keep);
    }
  }();
  settings.set_plugin_state(state_of(object, references));
  return settings;
}

void write_plugin(const model::Settings& settings, Json& object) {
  const Plugin& plugin = *settings.plugin();
  const PluginWishes& wishes = plugin.wishes();
  object.add("uri", Json::of(plugin.info().uri));
  for (const auto& [key, wish] : kNoteKeys) {
    if (wishes.*wish) object.add(key, Json::of(*(wishes.*wish)));
  }
  if (wishes.freq_in_keys) object.add("freq_unit", Json::of("midi"));
  if (!wishes.midi) object.add("midi", Json::boolean(false));

  // Every control, and by number: a plug-in's next version may have other defaults and labels.
  Json params = Json::object();
  if (wishes.as_effect)
    params.add(model::fx::kBypassRow.key, Json::boolean(settings.number(model::fx::kBypass) != 0));
  for (const model::Parameter& parameter : plugin.table().parameters().subspan(plugin.first_control()))
    params.add(parameter.key, Json::of(model::widen(settings.number(parameter.id))));
  for (const auto& [key, value] : plugin.kept())
    params.add(key, std::visit([](const auto& each) { return Json::of(each); }, value));
  if (!params.items.empty()) object.add("params", std::move(params));
  if (!settings.plugin_state().empty()) object.add("state", Json::of(settings.plugin_state()));
}

}  // namespace carillon::formats
