#include "control/draft.h"

#include <algorithm>

#include "control/messages.h"
#include "control/scene_edits.h"
#include "model/idle_mappings.h"
#include "model/list_edits.h"
#include "model/path.h"
#include "model/plugin.h"
#include "model/spelling.h"
#include "model/validate.h"

namespace carillon::control {
namespace {

using model::Scene;
using model::Shared;

template <class Mapping>
void add_mapping(Shared<std::vector<Mapping>>& list, Mapping mapping, model::MappingId& next_id,
                 std::vector<model::MappingId>& given) {
  mapping.id = given.emplace_back(next_id++);
  append(list, mapping);
}

/// A mapping that the scene had already keeps its id. Any other gets a new one.
template <class Mapping>
void renumber(Shared<std::vector<Mapping>>& list, std::vector<Mapping> had, model::MappingId& next_id) {
  list.edit([&](std::vector<Mapping>& mappings) {
    for (Mapping& mapping : mappings) {
      const auto same = std::find_if(had.begin(), had.end(), [&](const Mapping& old) {
        mapping.id = old.id;
        return mapping == old;
      });
      if (same == had.end()) {
        mapping.id = next_id++;
      } else {
        had.erase(same);
      }
    }
  });
}

void load_scene(Draft& draft, Scene next) {
  for (model::Block& block : next.blocks) {
    if (!block.is_part() && !block.settings->plugin()) continue;
    const model::Block* old = draft.scene.find(block.name);
    if (old != nullptr && old->type == block.type && old->settings == block.settings) {
      block.settings = old->settings;
      block.load = old->load;
    } else {
      block.load_patch(block.settings, block.patch_name);
    }
  }
  renumber(next.routes, *draft.scene.routes, draft.next_ids.route);
  renumber(next.cc_maps, *draft.scene.cc_maps, draft.next_ids.cc_map);
  draft.scene = std::move(next);
  draft.replaces_scene = true;
}

/// Of two builds of one plug-in: whatever has the same path in both takes its value from `present`.
model::Settings with_values_of(const model::Settings& present, model::Settings fresh) {
  for (const model::Parameter& old : present.table().parameters()) {
    if (const model::Parameter* kept = fresh.table().find(old.path))
      fresh.set(kept->id, old.is_text() ? present.get(old.id) : model::Value(present.number(old.id)));
  }
  fresh.set_plugin_state(present.plugin_state());
  return fresh;
}

/// `reloaded` was made of the scene as it was a moment ago, and it may have been edited since.
void take_reloaded_plugins(Scene& scene, const Scene& reloaded) {
  for (model::Block& block : scene.blocks) {
    const model::Block* fresh = reloaded.find(block.name);
    if (fresh == nullptr || !fresh->settings->plugin() || !block.settings->plugin()) continue;
    const model::Plugin& was = *block.settings->plugin();
    const model::Plugin& is = *fresh->settings->plugin();
    // One that has gone from the disk may as well play on.
    if (&is != &was && is.info().uri == was.info().uri &&
        (is.info().problem.empty() || !was.info().problem.empty()))
      block.load_patch(with_values_of(*block.settings, *fresh->settings), block.patch_name);
  }
}

void add_effect_or_output(Scene& scene, const v1::AddBlock& change, const library::NamedPatch* plugin) {
  const model::BlockType type = model::block_type_named(change.type());
  if (plugin != nullptr && type != model::BlockType::lv2)
    throw invalid("only a block of type lv2 takes a URI");
  model::Block& block = add_block(scene, type, change.name());
  if (plugin != nullptr) block.load_patch(plugin->patch, "");
}

void check_new_cc_maps(const Draft& draft, const Changes& changes) {
  auto id = draft.cc_map_ids.begin();
  for (int index = 0; index < changes.size(); ++index) {
    if (!changes[index].has_add_cc_map()) continue;
    const auto map = std::ranges::find(*draft.scene.cc_maps, *id++, &model::CcMap::id);
    try {
      if (map != draft.scene.cc_maps->end()) model::check_not_idle(draft.scene, *map);
    } catch (const Error& error) {
      throw ChangeError(error, index);
    }
  }
}

void set(Draft& draft, const v1::SetParameter& change) {
  const model::Address address = model::resolve(draft.scene, change.path());
  if (change.value().kind_case() == v1::Value::KIND_NOT_SET) {
    throw Error(ErrorCode::invalid, change.path() + ": the value is missing");
  }
  model::set(draft.scene, address, from_message(change.value()));
  draft.paths.insert(model::path_of(draft.scene, address));
  if (address.parameter->kind != model::Kind::number) draft.extent = std::max(draft.extent, Extent::values);
}

std::vector<model::Connection> connections_of(const Scene& scene, const v1::Connection& link) {
  const model::BlockId from = block_named(scene, link.from_block()).id;
  const model::BlockId to = block_named(scene, link.to_block()).id;
  if (link.has_from_channel() != link.has_to_channel()) {
    throw Error(ErrorCode::invalid, "a connection names a channel at both ends or at neither");
  }
  if (link.has_from_channel()) return {{{from, link.from_channel()}, {to, link.to_channel()}}};
  return {{{from, 0}, {to, 0}}, {{from, 1}, {to, 1}}};
}

void disconnect(Scene& scene, const v1::Connection& link) {
  const auto named = connections_of(scene, link);
  const auto is_named = [&](const model::Connection& each) {
    return std::count(named.begin(), named.end(), each) > 0;
  };
  if (!erase_where(scene.connections, is_named)) {
    throw Error(ErrorCode::not_found,
                model::quote(link.from_block()) + " is not connected to " + model::quote(link.to_block()));
  }
}

std::optional<int> bank_of(const v1::Program& program) {
  return program.has_bank() ? std::optional(program.bank()) : std::nullopt;
}

bool remove_program(Scene& scene, const v1::Program& program) {
  return erase_where(scene.programs, [&](const model::Program& each) {
    return each.bank == bank_of(program) && each.program == program.program();
  });
}

void apply(Draft& draft, const v1::Change& change, int index, const Documents& documents) {
  Scene& scene = draft.scene;
  const auto patch = [&]() -> const auto& { return std::get<library::NamedPatch>(documents.at(index)); };
  if (!change.has_set()) draft.extent = Extent::structure;

  switch (change.kind_case()) {
    case v1::Change::kSet: return set(draft, change.set());
    case v1::Change::kAddPart: {
      model::Block& part = add_part(scene, change.add_part().name());
      if (documents.contains(index)) part.load_patch(patch().patch, patch().name);
      return;
    }
    case v1::Change::kRemovePart: return remove_block(scene, scene.part(change.remove_part()).id);
    case v1::Change::kLoadPatch:
      return scene.part(part_or_first(scene, change.load_patch().part()).name)
          .load_patch(patch().patch, patch().name);
    case v1::Change::kLoadScene: return load_scene(draft, std::get<Scene>(documents.at(index)));

    case v1::Change::kAddRoute:
      return add_mapping(scene.routes, from_message(change.add_route()), draft.next_ids.route,
                         draft.route_ids);
    case v1::Change::kRemoveRoute: return remove_mapping(scene.routes, change.remove_route(), "route");
    case v1::Change::kClearRoutes: scene.routes = {}; return;

    case v1::Change::kAddCcMap:
      return add_mapping(scene.cc_maps, from_message(change.add_cc_map()), draft.next_ids.cc_map,
                         draft.cc_map_ids);
    case v1::Change::kRemoveCcMap: return remove_mapping(scene.cc_maps, change.remove_cc_map(), "CC map");
    case v1::Change::kClearCcMaps: scene.cc_maps = {}; return;

    case v1::Change::kAddBlock:
      return add_effect_or_output(scene, change.add_block(), documents.contains(index) ? &patch() : nullptr);
    case v1::Change::kRemoveBlock: return remove_block(scene, block_named(scene, change.remove_block()).id);
    case v1::Change::kConnect:
      for (const model::Connection& each : connections_of(scene, change.connect()))
        append(scene.connections, each);
      return;
    case v1::Change::kDisconnect: return disconnect(scene, change.disconnect());

    case v1::Change::kSetProgram:
      remove_program(scene, change.set_program());
      return append(scene.programs, {bank_of(change.set_program()), change.set_program().program(),
                                     patch().name, patch().patch});
    case v1::Change::kRemoveProgram:
      if (remove_program(scene, change.remove_program())) return;
      throw Error(ErrorCode::not_found,
                  "there is no program " + std::to_string(change.remove_program().program()));
    case v1::Change::kFollowPrograms:
      scene.part(change.follow_programs().part()).follows_programs = change.follow_programs().follow();
      return;

    case v1::Change::kSetMacro: return set_macro(scene, change.set_macro().name(), change.set_macro().path());
    case v1::Change::kRemoveMacro: return remove_macro(scene, change.remove_macro());
    case v1::Change::kReloadPlugins:
      return take_reloaded_plugins(scene, std::get<Scene>(documents.at(index)));
    case v1::Change::KIND_NOT_SET: break;
  }
  throw Error(ErrorCode::invalid, "the change is empty, or of a kind that this server does not know");
}

Draft apply_first(int count, Draft draft, const Changes& changes, const Documents& documents) {
  for (int index = 0; index < count; ++index) {
    try {
      apply(draft, changes[index], index, documents);
    } catch (const Error& error) {
      throw ChangeError(error, index);
    }
  }
  return draft;
}

std::optional<Error> fault_of(const Scene& scene) {
  try {
    model::validate(scene);
    return std::nullopt;
  } catch (const Error& error) {
    return error;
  }
}

}  // namespace

const model::Block& part_or_first(const Scene& scene, const std::string& name) {
  if (!name.empty()) return scene.part(name);
  for (const model::Block& block : scene.blocks) {
    if (block.is_part()) return block;
  }
  throw Error(ErrorCode::not_found, "the scene has no part; add one with `carillon part add`");
}

Draft make_draft(const Scene& scene, NextIds ids, const Changes& changes, const Documents& documents) {
  Draft draft = apply_first(changes.size(), {scene, ids}, changes, documents);
  if (draft.extent == Extent::continuous) return draft;
  if (const auto fault = fault_of(draft.scene)) {
    const std::string_view sentence = fault->what();
    throw ChangeError(*fault, change_to_blame(scene, ids, changes, documents, [&](const Scene& partial) {
      const auto early = fault_of(partial);
      return early && early->what() == sentence;
    }));
  }
  check_new_cc_maps(draft, changes);
  return draft;
}

int change_to_blame(const Scene& scene, NextIds ids, const Changes& changes, const Documents& documents,
                    const std::function<bool(const Scene&)>& has_fault) {
  int sound = 0;
  for (int faulty = changes.size(); faulty - sound > 1;) {
    const int middle = (sound + faulty) / 2;
    (has_fault(apply_first(middle, {scene, ids}, changes, documents).scene) ? faulty : sound) = middle;
  }
  return sound;
}

}  // namespace carillon::control
