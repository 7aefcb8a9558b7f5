#include "control/scene_edits.h"

#include <map>
#include <set>

#include "model/error.h"
#include "model/limits.h"
#include "model/list_edits.h"
#include "model/path.h"
#include "model/spelling.h"

namespace carillon::control {
namespace {

using model::Block;
using model::BlockId;
using model::Connection;
using model::Scene;

/// Where each channel of a block goes.
using Destinations = std::set<std::pair<int, model::Port>>;

Destinations usual_destinations(const Scene& scene) {
  std::map<Destinations, int> uses;
  Destinations usual;
  for (const Block& block : scene.blocks) {
    Destinations own;
    for (const Connection& connection : *scene.connections) {
      if (block.is_part() && connection.from.block == block.id)
        own.emplace(connection.from.channel, connection.to);
    }
    if (!own.empty() && ++uses[own] > uses[usual]) usual = own;
  }
  if (!usual.empty()) return usual;

  for (const Block& block : scene.blocks) {
    const bool fed =
        std::any_of(scene.connections->begin(), scene.connections->end(),
                    [&](const Connection& connection) { return connection.to.block == block.id; });
    if (!block.is_part() && !fed && reaches_output(scene, block.id))
      return {{0, {block.id, 0}}, {1, {block.id, 1}}};
  }
  return {};
}

/// Runs `removal`, then drops the CC maps whose parameter went with it.
template <class Removal>
void with_its_cc_maps(Scene& scene, const Removal& removal) {
  const Scene before = scene;
  removal();
  erase_where(scene.cc_maps, [&](const model::CcMap& map) {
    const auto fits = [&](const Scene& each) {
      return model::find_address(each, map.path) || model::could_return(each, map.path);
    };
    return !fits(scene) && fits(before);
  });
}

}  // namespace

const Block& block_named(const Scene& scene, const std::string& name) {
  if (const Block* block = scene.find(name)) return *block;
  std::vector<std::string> known;
  known.reserve(scene.blocks.size());
  for (const Block& block : scene.blocks) known.push_back(block.name);
  throw Error(ErrorCode::not_found,
              "there is no block " + model::quote(name) + model::did_you_mean(name, known));
}

Block& add_block(Scene& scene, model::BlockType type, const std::string& name) {
  if (const Block* taken = scene.find(name)) {
    throw Error(ErrorCode::conflict, std::string("there is already a ") +
                                         (taken->is_part() ? "part" : "block") + " named " +
                                         model::quote(name));
  }
  // Validation would refuse this too, but only after thousands of blocks had made each edit slow.
  if (scene.blocks.size() >= 2 * model::kMaxBlocks) {
    throw Error(ErrorCode::limit, "a scene holds at most " + std::to_string(model::kMaxParts) +
                                      " parts and " + std::to_string(model::kMaxBlocks) + " blocks");
  }
  return scene.add(type, name);
}

Block& add_part(Scene& scene, const std::string& name) {
  const Destinations destinations = usual_destinations(scene);
  Block& part = add_block(scene, model::BlockType::poly_synth, name);
  part.load_patch(part.settings, "");
  scene.connections.edit([&](std::vector<Connection>& connections) {
    for (const auto& [channel, to] : destinations) connections.push_back({{part.id, channel}, to});
  });
  return part;
}

void remove_block(Scene& scene, BlockId id) {
  with_its_cc_maps(scene, [&] {
    const std::string name = scene.find(id)->name;
    std::erase_if(scene.blocks, [&](const Block& block) { return block.id == id; });
    erase_where(scene.connections,
                [&](const Connection& each) { return each.from.block == id || each.to.block == id; });
    erase_where(scene.routes, [&](const model::Route& route) { return route.part == name; });
    erase_where(scene.macros, [&](const model::Macro& macro) { return macro.block == id; });
  });
}

void set_macro(Scene& scene, const std::string& name, const std::string& path) {
  const model::Address address = model::resolve(scene, path);
  if (!address.block || address.normalised) {
    throw invalid("a macro names a parameter under /part or /fx, not " + model::quote(path));
  }
  const model::Macro macro{name, scene.blocks[*address.block].id, address.parameter->path};
  scene.macros.edit([&](std::vector<model::Macro>& macros) {
    const auto old =
        std::find_if(macros.begin(), macros.end(), [&](const auto& each) { return each.name == name; });
    (old == macros.end() ? macros.emplace_back() : *old) = macro;
  });
}

void remove_macro(Scene& scene, const std::string& name) {
  with_its_cc_maps(scene, [&] {
    if (!erase_where(scene.macros, [&](const model::Macro& macro) { return macro.name == name; })) {
      throw Error(ErrorCode::not_found, "there is no macro " + model::quote(name));
    }
  });
}

bool reaches_output(const Scene& scene, BlockId id) {
  std::set<BlockId> seen{id};
  for (std::vector<BlockId> open{id}; !open.empty();) {
    const BlockId block = open.back();
    open.pop_back();
    if (scene.find(block)->type == model::BlockType::output) return true;
    for (const Connection& connection : *scene.connections) {
      if (connection.from.block == block && seen.insert(connection.to.block).second)
        open.push_back(connection.to.block);
    }
  }
  return false;
}

}  // namespace carillon::control
