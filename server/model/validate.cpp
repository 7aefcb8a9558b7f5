#include "model/validate.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "model/error.h"
#include "model/limits.h"
#include "model/number_text.h"
#include "model/patch_rows.h"
#include "model/path.h"
#include "model/plugin.h"
#include "model/spelling.h"

namespace carillon::model {
namespace {

void check_count(std::size_t count, std::size_t limit, const char* things) {
  if (count > limit)
    throw Error(ErrorCode::limit, "a scene holds at most " + std::to_string(limit) + " " + things);
}

void check_range(const char* what, int value, Bounds bounds) {
  if (value >= bounds.low && value <= bounds.high) return;
  throw invalid(std::string(what) + " " + std::to_string(value) + " is outside the range " +
                std::to_string(bounds.low) + " to " + std::to_string(bounds.high));
}

void check_span(const char* what, int low, int high) {
  check_range(what, low, kSevenBitBounds);
  check_range(what, high, kSevenBitBounds);
  if (low <= high) return;
  throw invalid(std::string("the lowest ") + what + ", " + std::to_string(low) + ", is above the highest, " +
                std::to_string(high));
}

/// A name is a segment of an OSC address, so it may hold none of OSC's special characters.
void check_name(std::string_view name) {
  const auto special = [](unsigned char letter) {
    return letter < ' ' || letter == 0x7F ||
           std::string_view("#*,/?[]{}").find(letter) != std::string_view::npos;
  };
  if (name.size() > kMaxNameBytes) {
    throw Error(ErrorCode::limit,
                "the name " + quote(name) + " is longer than " + std::to_string(kMaxNameBytes) + " bytes");
  }
  if (name.empty() || !is_utf8(name) || std::any_of(name.begin(), name.end(), special)) {
    throw invalid("the name " + quote(name) + " must be text with none of # * , / ? [ ] { }");
  }
}

void check_source(const std::string& device, int channel) {
  if (device.empty() || device.size() > kMaxTextBytes || !is_utf8(device)) {
    throw invalid("the device must be a name, or * for all");
  }
  check_range("channel", channel, kChannelBounds);
}

/// Runs `check`, and puts `place()` in front of what it throws.
template <class Place, class Check>
void check_in(const Place& place, const Check& check) {
  try {
    check();
  } catch (const Error& error) {
    throw error.within(place());
  }
}

void check_patch(const Patch& patch) {
  std::set<float> controllers;
  constexpr auto kCc = static_cast<float>(patch::Source::cc);
  for (std::size_t route = 0; route < patch::kMatrixRoutes; ++route) {
    if (patch.number(patch::matrix(route, "source")) == kCc)
      controllers.insert(patch.number(patch::matrix(route, "cc")));
    if (patch.number(patch::matrix(route, "via")) == kCc)
      controllers.insert(patch.number(patch::matrix(route, "via_cc")));
  }
  if (controllers.size() > kMaxMatrixControllers) {
    throw Error(ErrorCode::limit, "the matrix reads at most " + std::to_string(kMaxMatrixControllers) +
                                      " different controllers");
  }
}

void check_blocks(const Scene& scene) {
  const auto count_of = [&](BlockType type) {
    return std::count_if(scene.blocks.begin(), scene.blocks.end(),
                         [&](const Block& b) { return b.type == type; });
  };
  check_count(count_of(BlockType::poly_synth), kMaxParts, "parts");
  check_count(count_of(BlockType::output), kMaxOutputs, "outputs");
  check_count(scene.blocks.size(), kMaxBlocks, "blocks");
  for (const Block& block : scene.blocks) {
    check_name(block.name);
    if (scene.find(block.name) != &block) {
      throw Error(ErrorCode::conflict, "there is already a block named " + quote(block.name));
    }
    if (scene.find(block.id) != &block) throw invalid("two blocks have the id " + std::to_string(block.id));
    if (block.type == BlockType::lv2 && !block.settings->plugin())
      throw invalid("the block " + quote(block.name) + " needs the URI of a plug-in");
    if (block.is_part() && !block.settings->plugin())
      check_in([&] { return path_of(block); }, [&] { check_patch(*block.settings); });
  }
}

const Block& block_at(const Scene& scene, const Port& port) {
  const Block* block = scene.find(port.block);
  if (block == nullptr) {
    throw Error(ErrorCode::not_found,
                "a connection names block " + std::to_string(port.block) + ", which is not there");
  }
  check_in([&] { return "a connection of " + quote(block->name); },
           [&] {
             check_range("channel", port.channel, {0, 1});
           });
  return *block;
}

enum class Visit { not_yet, under_way, done };

void check_no_cycle_from(const Scene& scene, BlockId block, std::map<BlockId, Visit>& visits) {
  Visit& visit = visits[block];
  if (visit == Visit::under_way)
    throw invalid("the connections form a cycle through " + quote(scene.find(block)->name));
  if (visit == Visit::done) return;
  visit = Visit::under_way;
  for (const Connection& connection : *scene.connections) {
    if (connection.from.block == block) check_no_cycle_from(scene, connection.to.block, visits);
  }
  visit = Visit::done;
}

void check_connections(const Scene& scene) {
  check_count(scene.connections->size(), kMaxConnections, "connections");
  std::set<Connection> seen;
  for (const Connection& connection : *scene.connections) {
    const Block& from = block_at(scene, connection.from);
    const Block& to = block_at(scene, connection.to);
    if (from.type == BlockType::output)
      throw invalid("no connection can start at the output " + quote(from.name));
    if (to.is_part()) throw invalid("no connection can end at the part " + quote(to.name));
    if (!seen.insert(connection).second) {
      throw Error(ErrorCode::conflict, quote(from.name) + " is connected to " + quote(to.name) + " twice");
    }
  }
  std::map<BlockId, Visit> visits;
  for (const Block& block : scene.blocks) check_no_cycle_from(scene, block.id, visits);
}

void check_midi_output(const std::string& name) {
  if (is_port_name(name) && name.size() <= kMaxTextBytes && is_utf8(name)) return;
  throw invalid("a MIDI output is \"jack\" or an ALSA port's \"client:port\", not " + quote(name));
}

void check_midi_output_count(const Scene& scene) {
  std::set<std::string_view> names;
  for (const Route& route : *scene.routes) names.insert(route.output);
  for (const CcMap& map : *scene.cc_maps) names.insert(map.echo_to);
  names.erase("");
  check_count(names.size(), kMaxMidiOutputs, "MIDI outputs");
}

void check_route(const Scene& scene, const Route& route) {
  if (route.output.empty()) {
    scene.part(route.part);
    if (route.output_channel != 0) throw invalid("only a route to a MIDI output has an output channel");
  } else {
    if (!route.part.empty()) throw invalid("a route ends at a part or at a MIDI output, not at both");
    check_midi_output(route.output);
    check_range("output channel", route.output_channel, kChannelBounds);
  }
  check_source(route.device, route.channel);
  check_span("key", route.note_low, route.note_high);
  check_span("velocity", route.velocity_low, route.velocity_high);
  check_range("transposition", route.transpose, kTransposeBounds);
}

void check_cc_map(const Scene& scene, const CcMap& map) {
  check_source(map.device, map.channel);
  if (!map.echo_to.empty()) check_midi_output(map.echo_to);
  // Controllers from 120 up are the channel mode messages.
  check_range("controller", map.cc,
              map.mode == CcMode::nrpn           ? kFourteenBitBounds
              : map.mode == CcMode::fourteen_bit ? Bounds{0, 31}
                                                 : Bounds{0, 119});
  const bool finite = std::isfinite(map.min.value_or(0)) && std::isfinite(map.max.value_or(0));
  if (finite && !find_address(scene, map.path) && could_return(scene, map.path)) return;
  const Address address = resolve(scene, map.path);
  if (address.parameter->is_text()) throw invalid("a controller cannot set text");
  // Another plug-in's control of the same symbol may have another range, to which the ends are then held.
  const PluginPointer& plugin = settings_at(scene, address).plugin();
  const bool range_may_differ =
      plugin && address.parameter->id >= plugin->first_control() && !address.normalised;
  const Range range = address.normalised ? kAmountRange : address.parameter->range;
  for (const auto& end : {map.min, map.max}) {
    if (!end || (*end >= range.min && *end <= range.max) || (range_may_differ && finite)) continue;
    throw invalid(number_text(*end) + " is outside the range " + number_text(range.min) + " to " +
                  number_text(range.max));
  }
}

void check_programs(const Scene& scene) {
  check_count(scene.programs->size(), kMaxPrograms, "programs");
  std::set<std::pair<int, int>> seen;
  for (const Program& program : *scene.programs) {
    check_range("program", program.program, kSevenBitBounds);
    check_range("bank", program.bank.value_or(0), kFourteenBitBounds);
    const auto name = [&] { return "program " + std::to_string(program.program); };
    if (!seen.emplace(program.bank.value_or(-1), program.program).second) {
      throw Error(ErrorCode::conflict, name() + " is listed twice for one bank");
    }
    if (program.patch->plugin())
      throw invalid(name() +
                    " plays a plug-in, which is too slow to load for that; give it a part of its own");
    check_in(name, [&] { check_patch(*program.patch); });
  }
}

void check_macros(const Scene& scene) {
  check_count(scene.macros->size(), kMaxMacros, "macros");
  std::set<std::string_view> seen;
  for (const Macro& macro : *scene.macros) {
    check_name(macro.name);
    const auto name = [&] { return "the macro " + quote(macro.name); };
    if (!seen.insert(macro.name).second) throw Error(ErrorCode::conflict, name() + " is there twice");
    const Block* block = scene.find(macro.block);
    if (block == nullptr) {
      throw Error(ErrorCode::not_found,
                  name() + " names block " + std::to_string(macro.block) + ", which is not there");
    }
    const std::string path = path_of(*block) + "/" + macro.parameter;
    if (!could_return(scene, path)) check_in(name, [&] { resolve(scene, path); });
  }
}

}  // namespace

void validate(const Scene& scene) {
  check_blocks(scene);
  check_connections(scene);
  check_macros(scene);
  check_programs(scene);
  check_count(scene.routes->size(), kMaxRoutes, "routes");
  for (const Route& route : *scene.routes) {
    check_in([&] { return "the route to " + quote(route.output.empty() ? route.part : route.output); },
             [&] { check_route(scene, route); });
  }
  check_count(scene.cc_maps->size(), kMaxCcMaps, "CC maps");
  for (const CcMap& map : *scene.cc_maps) {
    check_in([&] { return "the CC map to " + quote(map.path); }, [&] { check_cc_map(scene, map); });
  }
  check_midi_output_count(scene);
}

}  // namespace carillon::model
