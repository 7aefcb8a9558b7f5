#include "formats/scene_json.h"

#include <algorithm>
#include <limits>
#include <set>

#include "formats/plugin_json.h"
#include "formats/scene_keys.h"
#include "formats/settings_json.h"
#include "model/limits.h"
#include "model/spelling.h"
#include "model/validate.h"

namespace carillon::formats {
namespace {

using model::Scene;
using Fields = std::vector<JsonField>;

/// Half of what a MappingId holds, so that the ids that follow a file's never wrap.
constexpr std::int64_t kHighestId = std::numeric_limits<std::int32_t>::max();

Fields items_of(const JsonField& document, std::string_view key, std::size_t at_most) {
  const auto list = document.find(key);
  return list ? list->items(at_most) : Fields();
}

/// Reads `patch` and `patch_name`, of a part or a program.
std::pair<model::Shared<model::Patch>, std::string> patch_of(const JsonField& object,
                                                             const References& references) {
  const auto field = object.find("patch");
  const auto label = object.find("patch_name");
  std::string name = label ? label->text() : "";
  if (!field) {
    if (label) label->fail("this only labels a patch; use \"patch\" to load one by name");
    return {model::Patch(model::patch_table()), name};
  }
  if (field->is(Json::Type::object)) return {read_patch(*field, references), name};
  if (!field->is(Json::Type::string)) field->fail_type("a name or an object");
  if (!references.patch) field->fail("there is no library to find it in", ErrorCode::not_found);
  const std::string& wanted = field->text();
  return {field->blame([&] { return references.patch(wanted); }), label ? name : wanted};
}

/// The keys of the patch's `polyphony`, and `voices` for `max_voices`.
void read_config(const JsonField& config, model::Patch& patch) {
  constexpr std::string_view kSection = "polyphony/";
  std::vector<std::string> known{"voices"};
  for (const model::Parameter& parameter : patch.table().parameters()) {
    if (parameter.path.starts_with(kSection)) known.emplace_back(parameter.key);
  }
  config.allow_only(known);
  if (config.find("voices") && config.find("max_voices")) config.fail("give voices or max_voices, not both");
  for (const JsonField& member : config.members()) {
    const std::string key = member.key() == "voices" ? "max_voices" : member.key();
    read_value(member, *patch.table().find(std::string(kSection) + key), patch);
  }
}

model::Block read_block(const JsonField& object, model::BlockId id, const References& references) {
  if (!object.find("type"))
    object.allow_only(
        {"id", "type", "name", "params", "patch", "patch_name", "config", "programs", "uri", "state"});
  const JsonField type_field = object["type"];
  const std::string& type_name = type_field.text();
  const model::BlockType type = type_field.blame([&] { return model::block_type_named(type_name); });
  const auto name = object.find("name");
  model::Block block(id, type, name ? name->text() : std::string(name_of(type)));

  if (type == model::BlockType::lv2) {
    object.allow_only({"id", "type", "name", "uri", "params", "state"});
    block.load_patch(read_plugin(object, true, references), "");
    return block;
  }
  if (!block.is_part()) {
    object.allow_only({"id", "type", "name", "params"});
    if (const auto params = object.find("params")) {
      block.settings.edit([&](model::Settings& settings) { read_settings(*params, settings); });
    }
    return block;
  }
  object.allow_only({"id", "type", "name", "patch", "patch_name", "config", "programs"});
  auto [patch, patch_name] = patch_of(object, references);
  if (const auto config = object.find("config"))
    patch.edit([&](model::Patch& edited) { read_config(*config, edited); });
  block.load_patch(std::move(patch), std::move(patch_name));
  if (const auto programs = object.find("programs")) block.follows_programs = programs->boolean();
  return block;
}

/// Each object's `id`. Those that have none count on from the highest.
std::vector<std::int32_t> ids_of(const Fields& objects, std::int32_t first) {
  std::set<std::int64_t> given;
  for (const JsonField& object : objects) {
    const auto id = object.find("id");
    if (id && !given.insert(id->integer(first, kHighestId)).second)
      id->fail("an earlier item has the same id");
  }
  std::int64_t next = given.empty() ? first : *given.rbegin() + 1;
  std::vector<std::int32_t> ids;
  for (const JsonField& object : objects) {
    const auto id = object.find("id");
    if (!id && next > kHighestId) object.fail("no id is left for this item; give it one");
    ids.push_back(static_cast<std::int32_t>(id ? id->integer(first, kHighestId) : next++));
  }
  return ids;
}

/// A block's id or its name.
model::BlockId block_of(const JsonField& field, const Scene& scene) {
  if (field.is(Json::Type::number)) return static_cast<model::BlockId>(field.integer(0, kHighestId));
  if (!field.is(Json::Type::string)) field.fail_type("a block's id or name");
  if (const model::Block* block = scene.find(field.text())) return block->id;
  std::vector<std::string> known;
  known.reserve(scene.blocks.size());
  for (const model::Block& block : scene.blocks) known.push_back(block.name);
  field.fail("there is no block " + model::quote(field.text()) + model::did_you_mean(field.text(), known),
             ErrorCode::not_found);
}

/// [block, channel] stands for that channel twice; a bare block for its left, then its right.
std::array<model::Port, 2> ports_of(const JsonField& field, const Scene& scene) {
  if (!field.is(Json::Type::list)) return {{{block_of(field, scene), 0}, {block_of(field, scene), 1}}};
  const Fields pair = field.items(2);
  if (pair.size() != 2) field.fail("expected [block, channel]");
  const model::Port port{block_of(pair[0], scene), static_cast<int>(pair[1].integer(0, 1))};
  return {port, port};
}

int integer_within(model::Bounds bounds, const JsonField& field) {
  return static_cast<int>(field.integer(bounds.low, bounds.high));
}

model::Route read_route(const JsonField& object, model::MappingId id) {
  std::vector<std::string> known{"id", "device", "part", "output"};
  for (const RouteNumber& number : kRouteNumbers) known.emplace_back(number.key);
  object.allow_only(known);
  model::Route route{.id = id};
  if (const auto output = object.find("output")) route.output = output->text();
  if (route.output.empty() || object.find("part")) route.part = object["part"].text();
  if (const auto device = object.find("device")) route.device = device->text();
  for (const auto& [key, member, bounds] : kRouteNumbers) {
    if (const auto field = object.find(key)) route.*member = integer_within(bounds, *field);
  }
  return route;
}

model::CcMode cc_mode_of(const JsonField& field) {
  std::string all;
  for (std::size_t index = 0; index < kCcModeNames.size(); ++index) {
    if (model::same_ignoring_case(field.text(), kCcModeNames[index]))
      return static_cast<model::CcMode>(index);
    all.append(index == 0 ? "" : ", ").append(kCcModeNames[index]);
  }
  field.fail(model::quote(field.text()) + " is not one of " + all);
}

model::CcMap read_cc_map(const JsonField& object, model::MappingId id) {
  object.allow_only(
      {"id", "device", "channel", "cc", "mode", "path", "min", "max", "soft_takeover", "echo", "echo_to"});
  model::CcMap map{
      .id = id, .cc = integer_within(model::kFourteenBitBounds, object["cc"]), .path = object["path"].text()};
  const auto narrow = [](double value) { return static_cast<float>(std::clamp(value, -1e30, 1e30)); };
  if (const auto field = object.find("device")) map.device = field->text();
  if (const auto field = object.find("channel")) map.channel = integer_within(model::kChannelBounds, *field);
  if (const auto field = object.find("mode")) map.mode = cc_mode_of(*field);
  if (const auto field = object.find("min")) map.min = narrow(field->number());
  if (const auto field = object.find("max")) map.max = narrow(field->number());
  if (const auto field = object.find("soft_takeover")) map.soft_takeover = field->boolean();
  if (const auto field = object.find("echo_to")) map.echo_to = field->text();
  if (const auto field = object.find("echo")) {
    map.echo = field->boolean();
    if (!map.echo && !map.echo_to.empty()) field->fail("this is false, but \"echo_to\" asks for an echo");
  }
  return map;
}

model::Program read_program(const JsonField& object, const References& references) {
  object.allow_only({"bank", "program", "patch", "patch_name"});
  if (!object.find("patch")) object.fail("the key \"patch\" is missing");
  model::Program program{.program = integer_within(model::kSevenBitBounds, object["program"])};
  if (const auto bank = object.find("bank")) program.bank = integer_within(model::kFourteenBitBounds, *bank);
  std::tie(program.patch, program.patch_name) = patch_of(object, references);
  return program;
}

/// A scene as it is read, with the place in the file that each item of each list came from.
class SceneReader {
 public:
  SceneReader(const JsonField& document, const References& references)
      : blocks_(document["blocks"].items(model::kMaxBlocks)),
        programs_(items_of(document, "programs", model::kMaxPrograms)),
        routes_(items_of(document, "routes", model::kMaxRoutes)),
        cc_maps_(items_of(document, "cc_maps", model::kMaxCcMaps)) {
    for (const auto id : ids_of(blocks_, 0)) {
      scene_.blocks.push_back(read_block(blocks_[scene_.blocks.size()], id, references));
    }
    read_connections(items_of(document, "connections", model::kMaxConnections));
    if (const auto bindings = document.find("parameter_bindings")) read_macros(*bindings);
    scene_.programs.edit([&](auto& list) {
      for (const JsonField& object : programs_) list.push_back(read_program(object, references));
    });
    scene_.routes.edit([&](auto& list) {
      for (const auto id : ids_of(routes_, 1)) list.push_back(read_route(routes_[list.size()], id));
    });
    scene_.cc_maps.edit([&](auto& list) {
      for (const auto id : ids_of(cc_maps_, 1)) list.push_back(read_cc_map(cc_maps_[list.size()], id));
    });
  }

  /// Validation knows no lines, so on a fault the scene is put together again to find the item that brings
  /// it.
  Scene validated() const {
    try {
      model::validate(scene_);
      return scene_;
    } catch (const Error&) {
      Scene partial;
      for (const JsonField& place : blocks_) {
        partial.blocks.push_back(scene_.blocks[partial.blocks.size()]);
        place.blame([&] { model::validate(partial); });
      }
      replay(partial, &Scene::connections, connections_);
      replay(partial, &Scene::macros, macros_);
      replay(partial, &Scene::programs, programs_);
      replay(partial, &Scene::routes, routes_);
      replay(partial, &Scene::cc_maps, cc_maps_);
      throw;
    }
  }

 private:
  void read_connections(const Fields& objects) {
    std::vector<model::Connection> list;
    for (const JsonField& object : objects) {
      object.allow_only({"from", "to"});
      const auto from = ports_of(object["from"], scene_);
      const auto to = ports_of(object["to"], scene_);
      list.push_back({from[0], to[0]});
      if (from[1] != from[0] || to[1] != to[0]) list.push_back({from[1], to[1]});
      connections_.resize(list.size(), object);
    }
    scene_.connections = std::move(list);
  }

  void read_macros(const JsonField& bindings) {
    macros_ = bindings.members();
    std::vector<model::Macro> list;
    for (const JsonField& object : macros_) {
      object.allow_only({"block", "param"});
      list.push_back({object.key(), block_of(object["block"], scene_), object["param"].text()});
    }
    scene_.macros = std::move(list);
  }

  template <class List>
  void replay(Scene& partial, List Scene::*list, const Fields& places) const {
    for (const JsonField& place : places) {
      (partial.*list).edit([&](auto& items) { items.push_back((*(scene_.*list))[items.size()]); });
      place.blame([&] { model::validate(partial); });
    }
  }

  Fields blocks_;
  Fields connections_;
  Fields macros_;
  Fields programs_;
  Fields routes_;
  Fields cc_maps_;
  Scene scene_;
};

}  // namespace

Scene read_scene(std::string_view bytes, const std::string& origin, const References& references) {
  const Json json = parse_json(bytes, origin);
  const JsonField document(json, origin);
  check_format(document);
  if ((document.find("voice") || document.find("lv2")) && !document.find("blocks"))
    document.fail("this is a patch, not a scene");
  if (const auto type = document.find("type"); type && !model::same_ignoring_case(type->text(), kSceneType)) {
    type->fail("expected " + model::quote(kSceneType) + ", not " + model::quote(type->text()));
  }
  model::Settings globals(model::global_table());
  read_settings(
      document, globals, {},
      {"format", "type", "blocks", "connections", "routes", "cc_maps", "programs", "parameter_bindings"});

  Scene scene = SceneReader(document, references).validated();
  scene.globals = std::move(globals);
  if (document.find("routes")) return scene;
  scene.routes.edit([&](std::vector<model::Route>& routes) {
    for (const model::Block& block : scene.blocks) {
      if (block.is_part())
        routes.push_back({.id = static_cast<model::MappingId>(routes.size() + 1), .part = block.name});
    }
  });
  return scene;
}

}  // namespace carillon::formats
