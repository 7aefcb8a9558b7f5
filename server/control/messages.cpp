#include "control/messages.h"

#include <algorithm>

#include "model/number_text.h"
#include "model/plugin.h"
#include "model/spelling.h"
#include "text/unicode.h"

namespace carillon::control {
namespace {

// The protocol lists these in the model's order, some behind an "unspecified".
static_assert(static_cast<int>(ErrorCode::io) + 1 == v1::Error::Code_MAX);
static_assert(static_cast<int>(model::Kind::target) + 1 == v1::Parameter::Kind_MAX);
static_assert(static_cast<int>(model::Curve::decibel) + 1 == v1::Parameter::Curve_MAX);
static_assert(static_cast<int>(model::CcMode::relative_signed) == v1::CcMap::Mode_MAX);

template <class Wire, class Enum>
Wire after_unspecified(Enum value) {
  return static_cast<Wire>(static_cast<int>(value) + 1);
}

void put(const model::Value& value, v1::Value& message) {
  if (const auto* text = std::get_if<std::string>(&value)) {
    message.set_text(as_utf8(*text));
  } else {
    message.set_number(std::get<double>(value));
  }
}

model::Value default_of(const model::Parameter& parameter, bool normalised) {
  if (parameter.is_text()) return parameter.kind == model::Kind::target ? "none" : "";
  if (normalised) return model::widen(model::to_fader(parameter, parameter.initial));
  if (parameter.kind != model::Kind::choice) return model::widen(parameter.initial);
  return std::string(parameter.choices[static_cast<std::size_t>(parameter.initial)]);
}

/// Beyond a float's range the conversion would be undefined. Validation refuses either.
float narrow(double value) { return static_cast<float>(std::clamp(value, -1e30, 1e30)); }

}  // namespace

model::Value from_message(const v1::Value& value) {
  if (value.has_number()) return value.number();
  if (value.has_text()) return value.text();
  throw Error(ErrorCode::invalid, "the value is missing");
}

model::Route from_message(const v1::Route& route) {
  model::Route made;
  if (!route.device().empty()) made.device = route.device();
  made.part = route.part();
  made.channel = route.channel();
  made.note_low = route.note_low();
  if (route.has_note_high()) made.note_high = route.note_high();
  if (route.has_velocity_low()) made.velocity_low = route.velocity_low();
  if (route.has_velocity_high()) made.velocity_high = route.velocity_high();
  made.transpose = route.transpose();
  made.output = route.output();
  made.output_channel = route.output_channel();
  return made;
}

model::CcMap from_message(const v1::CcMap& map) {
  if (!v1::CcMap::Mode_IsValid(map.mode())) {
    throw Error(ErrorCode::invalid, "there is no controller mode " + std::to_string(map.mode()));
  }
  model::CcMap made;
  if (!map.device().empty()) made.device = map.device();
  made.channel = map.channel();
  made.cc = map.cc();
  made.mode = static_cast<model::CcMode>(map.mode());
  made.path = map.path();
  if (map.has_min()) made.min = narrow(map.min());
  if (map.has_max()) made.max = narrow(map.max());
  made.soft_takeover = map.soft_takeover();
  made.echo = map.echo();
  made.echo_to = map.echo_to();
  return made;
}

void to_message(const Error& error, v1::Error& message) {
  message.set_code(after_unspecified<v1::Error::Code>(error.code()));
  message.set_message(text::one_line(error.what()));
}

void to_message(const model::Route& route, v1::Route& message) {
  message.set_id(route.id);
  message.set_device(route.device);
  message.set_part(route.part);
  message.set_channel(route.channel);
  message.set_note_low(route.note_low);
  message.set_note_high(route.note_high);
  message.set_velocity_low(route.velocity_low);
  message.set_velocity_high(route.velocity_high);
  message.set_transpose(route.transpose);
  message.set_output(route.output);
  message.set_output_channel(route.output_channel);
}

void to_message(const model::CcMap& map, v1::CcMap& message) {
  message.set_id(map.id);
  message.set_device(map.device);
  message.set_channel(map.channel);
  message.set_cc(map.cc);
  message.set_mode(static_cast<v1::CcMap::Mode>(map.mode));
  message.set_path(map.path);
  if (map.min) message.set_min(model::widen(*map.min));
  if (map.max) message.set_max(model::widen(*map.max));
  message.set_soft_takeover(map.soft_takeover);
  message.set_echo(map.echo);
  message.set_echo_to(map.echo_to);
}

void to_message(const model::Scene& scene, v1::Structure& message) {
  for (const model::Block& block : scene.blocks) {
    v1::Block& out = *message.add_blocks();
    out.set_name(block.name);
    out.set_type(std::string(model::name_of(block.type)));
    out.set_path(model::path_of(block));
    out.set_patch(as_utf8(block.patch_name));
    out.set_follows_programs(block.is_part() && block.follows_programs);
    if (const model::PluginPointer& plugin = block.settings->plugin()) {
      out.set_plugin(plugin->info().uri);
      out.set_plugin_serial(plugin->serial());
      if (plugin->info().problem.empty()) out.set_role(std::string(model::name_of(plugin->role())));
    }
  }
  for (const model::Connection& connection : *scene.connections) {
    v1::Connection& out = *message.add_connections();
    out.set_from_block(scene.find(connection.from.block)->name);
    out.set_to_block(scene.find(connection.to.block)->name);
    out.set_from_channel(connection.from.channel);
    out.set_to_channel(connection.to.channel);
  }
  for (const model::Route& route : *scene.routes) to_message(route, *message.add_routes());
  for (const model::CcMap& map : *scene.cc_maps) to_message(map, *message.add_cc_maps());
  for (const model::Program& program : *scene.programs) {
    v1::Program& out = *message.add_programs();
    if (program.bank) out.set_bank(*program.bank);
    out.set_program(program.program);
    out.set_patch(as_utf8(program.patch_name));
  }
  for (const model::Macro& macro : *scene.macros) {
    v1::Macro& out = *message.add_macros();
    out.set_name(macro.name);
    out.set_path(model::path_of(*scene.find(macro.block)) + "/" + macro.parameter);
  }
}

void to_message(const model::Scene& scene, const model::NamedAddress& at, v1::ParameterValue& message) {
  const model::Parameter& parameter = *at.address.parameter;
  const model::Settings& settings = model::settings_at(scene, at.address);
  message.set_path(at.path);
  put(model::get(scene, at.address), *message.mutable_value());
  message.set_label(as_utf8(settings.label(parameter.id)));
  if (parameter.is_text()) return;
  message.set_number(model::widen(settings.number(parameter.id)));
  message.set_norm(model::widen(model::to_fader(parameter, settings.number(parameter.id))));
}

void to_message(const model::Scene& scene, const model::NamedAddress& at, v1::Parameter& message) {
  const model::Parameter& parameter = *at.address.parameter;
  const bool normalised = at.address.normalised && !parameter.is_text();
  const model::Range range = normalised ? model::kAmountRange : parameter.range;
  message.set_path(at.path);
  message.set_kind(after_unspecified<v1::Parameter::Kind>(normalised ? model::Kind::number : parameter.kind));
  message.set_min(model::widen(range.min));
  message.set_max(model::widen(range.max));
  message.set_curve(after_unspecified<v1::Parameter::Curve>(range.curve));
  if (!normalised) {
    message.set_unit(std::string(model::symbol_of(parameter.unit)));
    message.set_step(model::widen(parameter.step));
    for (const std::string_view choice : parameter.choices) message.add_choices(std::string(choice));
  }
  put(default_of(parameter, normalised), *message.mutable_default_value());
  put(model::get(scene, at.address), *message.mutable_value());
  message.set_label(as_utf8(model::settings_at(scene, at.address).label(parameter.id)));
  message.set_help(std::string(parameter.help));
  if (const auto& plugin = model::settings_at(scene, at.address).plugin();
      plugin && parameter.id >= plugin->first_control())
    message.set_title(plugin->info().controls[plugin->control_of(parameter.id)].name);
  if (const std::string own_path = model::path_of(scene, at.address); own_path != at.path) {
    message.set_alias_of(own_path);
  }
}

std::string upload_name(const std::string& given) {
  return given.empty() ? "the upload" : text::one_line(given, 400);
}

std::string as_utf8(std::string text) {
  if (!model::is_utf8(text))
    std::replace_if(
        text.begin(), text.end(), [](unsigned char byte) { return byte > 127; }, '?');
  return text;
}

}  // namespace carillon::control
