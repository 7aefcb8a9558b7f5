#include "formats/scene_json.h"

#include "formats/plugin_json.h"
#include "formats/scene_keys.h"
#include "formats/settings_json.h"
#include "model/number_text.h"

namespace carillon::formats {
namespace {

void add_patch(Json& object, const std::string& name, const model::Patch& patch) {
  if (!name.empty()) object.add("patch_name", Json::of(name));
  Json settings = Json::object();
  write_settings(patch, settings);
  object.add("patch", std::move(settings));
}

Json json_of(const model::Block& block) {
  Json object = Json::object();
  object.add("id", Json::of(block.id));
  object.add("type", Json::of(name_of(block.type)));
  object.add("name", Json::of(block.name));
  if (block.is_part()) {
    if (!block.follows_programs) object.add("programs", Json::boolean(false));
    add_patch(object, block.patch_name, *block.settings);
    return object;
  }
  if (block.settings->plugin()) {
    write_plugin(*block.settings, object);
    return object;
  }
  Json params = Json::object();
  write_settings(*block.settings, params);
  if (!params.items.empty()) object.add("params", std::move(params));
  return object;
}

Json json_of(const model::Connection& connection) {
  const auto port = [](const model::Port& end) {
    return Json::list({Json::of(end.block), Json::of(end.channel)});
  };
  Json object = Json::object();
  object.add("from", port(connection.from));
  object.add("to", port(connection.to));
  return object;
}

Json json_of(const model::Route& route) {
  Json object = Json::object();
  if (route.id != 0) object.add("id", Json::of(route.id));
  object.add("device", Json::of(route.device));
  if (route.output.empty()) {
    object.add("part", Json::of(route.part));
  } else {
    object.add("output", Json::of(route.output));
  }
  const model::Route plain;
  for (const RouteNumber& number : kRouteNumbers) {
    if (route.*number.member != plain.*number.member) object.add(number.key, Json::of(route.*number.member));
  }
  return object;
}

Json json_of(const model::CcMap& map) {
  Json object = Json::object();
  if (map.id != 0) object.add("id", Json::of(map.id));
  object.add("device", Json::of(map.device));
  object.add("channel", Json::of(map.channel));
  object.add("cc", Json::of(map.cc));
  if (map.mode != model::CcMode::absolute) {
    object.add("mode", Json::of(kCcModeNames.at(static_cast<std::size_t>(map.mode))));
  }
  object.add("path", Json::of(map.path));
  if (map.min) object.add("min", Json::of(model::widen(*map.min)));
  if (map.max) object.add("max", Json::of(model::widen(*map.max)));
  if (map.soft_takeover) object.add("soft_takeover", Json::boolean(true));
  if (map.echo) object.add("echo", Json::boolean(true));
  if (!map.echo_to.empty()) object.add("echo_to", Json::of(map.echo_to));
  return object;
}

Json json_of(const model::Program& program) {
  Json object = Json::object();
  if (program.bank) object.add("bank", Json::of(*program.bank));
  object.add("program", Json::of(program.program));
  add_patch(object, program.patch_name, *program.patch);
  return object;
}

template <class Item>
Json list_of(const std::vector<Item>& items) {
  Json list = Json::list();
  for (const Item& item : items) list.items.push_back(json_of(item));
  return list;
}

Json bindings_of(const std::vector<model::Macro>& macros) {
  Json bindings = Json::object();
  for (const model::Macro& macro : macros) {
    Json binding = Json::object();
    binding.add("block", Json::of(macro.block));
    binding.add("param", Json::of(macro.parameter));
    bindings.add(macro.name, std::move(binding));
  }
  return bindings;
}

}  // namespace

std::string write_scene(const model::Scene& scene) {
  Json document = Json::object();
  document.add("format", Json::of(kFormat));
  document.add("type", Json::of(kSceneType));
  write_settings(*scene.globals, document);
  document.add("blocks", list_of(scene.blocks));
  document.add("connections", list_of(*scene.connections));
  document.add("routes",
               list_of(*scene.routes));  // Even if empty: without the key, all devices play all parts.
  if (!scene.cc_maps->empty()) document.add("cc_maps", list_of(*scene.cc_maps));
  if (!scene.macros->empty()) document.add("parameter_bindings", bindings_of(*scene.macros));
  if (!scene.programs->empty()) document.add("programs", list_of(*scene.programs));
  return print_json(document);
}

}  // namespace carillon::formats
