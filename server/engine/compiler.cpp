#include "engine/compiler.h"

#include <algorithm>

#include "engine/graph/effect_node.h"
#include "engine/graph/synth_part.h"
#include "engine/plugin/generator_part.h"
#include "engine/plugin/plugin_effect.h"
#include "engine/plugin/solo_part.h"

namespace carillon::engine {
namespace {

namespace patch = model::patch;
constexpr model::ParamId kMaxVoicesId = patch::polyphony("max_voices");

/// A version in which every value that differs from `before` is stamped as edited. With no `before`, all are.
BlockVersion next_version(const BlockVersion* last, const model::Settings* before,
                          const model::Settings& settings, Generation generation) {
  BlockVersion version = last != nullptr ? *last : BlockVersion();
  version.generation = generation;
  version.values.assign(settings.numbers().begin(), settings.numbers().end());
  if (before == nullptr) {
    version.loaded = generation;
    version.edited.assign(version.values.size(), generation);
    return version;
  }
  for (std::size_t id = 0; id < version.values.size(); ++id) {
    if (version.values[id] != before->numbers()[id]) version.edited[id] = generation;
  }
  return version;
}

/// Parts differ in their random choices, and each makes the same ones on every run. This is FNV-1a.
std::uint32_t seed_of(const std::string& name) {
  std::uint32_t hash = 2166136261U;
  for (const unsigned char letter : name) hash = (hash ^ letter) * 16777619U;
  return hash;
}

int voices_that_midi_may_ask(const model::Scene& scene) {
  int voices = 0;
  for (const model::Program& program : *scene.programs)
    voices = std::max(voices, as<int>(program.patch->number(kMaxVoicesId)));
  for (const model::CcMap& map : *scene.cc_maps) {
    const std::optional<model::Address> address = model::find_address(scene, map.path);
    if (address && address->parameter == &model::patch_table()[kMaxVoicesId]) return model::kMaxVoices;
  }
  return voices;
}

bool same_blocks(const model::Scene& a, const model::Scene& b) {
  return std::equal(a.blocks.begin(), a.blocks.end(), b.blocks.begin(), b.blocks.end(),
                    [](const model::Block& x, const model::Block& y) {
                      return x.id == y.id && x.name == y.name && model::continues(x, y);
                    });
}

std::size_t index_of(const model::Scene& scene, const model::Block* block) {
  return static_cast<std::size_t>(block - scene.blocks.data());
}

}  // namespace

Compiler::Compiler(Performer& performer, rt::Keeper& keeper, MidiOutputs& midi_outputs, int sample_rate,
                   dsp::SimdTarget simd)
    : performer_(performer),
      keeper_(keeper),
      midi_outputs_(midi_outputs),
      preparer_(keeper),
      sample_rate_(sample_rate),
      simd_(simd) {}

std::shared_ptr<const Snapshot> Compiler::compile(const model::Scene& scene, const Assets& assets,
                                                  std::span<const NamedQueue> devices, Generation generation,
                                                  bool release_removed_parts) {
  const bool first = globals_ == nullptr;
  const bool new_blocks = first || !same_blocks(scene, scene_);
  const bool new_maps = new_blocks || scene.cc_maps != scene_.cc_maps || scene.macros != scene_.macros;
  const bool new_programs = first || scene.programs != scene_.programs;
  if (new_maps || new_programs) least_voices_ = voices_that_midi_may_ask(scene);
  const Job job{scene, assets, generation, assets != assets_};

  std::vector<Compiled> blocks;
  blocks.reserve(scene.blocks.size());
  for (const model::Block& block : scene.blocks) blocks.push_back(compile_block(job, block));
  if (new_blocks) {
    for (const Compiled& old : blocks_) {
      // The notes of a part that only plays something else now end with their keys, as after any patch load.
      const model::Block* heir = scene.find(scene_.blocks[&old - blocks_.data()].name);
      const bool stays = std::any_of(blocks.begin(), blocks.end(),
                                     [&](const Compiled& each) { return each.node == old.node; });
      if (Part* part = old.node->as_part(); part != nullptr && !stays)
        part->release_when_removed(release_removed_parts && (heir == nullptr || !heir->is_part()));
    }
  }
  blocks_ = std::move(blocks);
  if (first || scene.globals != scene_.globals) {
    globals_ = std::make_shared<BlockVersion>(
        next_version(globals_.get(), first ? nullptr : &*scene_.globals, *scene.globals, generation));
  }

  const auto known = [&](const NamedQueue& device) { return devices_.contains(device.id); };
  const bool new_devices =
      devices.size() != devices_.size() || !std::all_of(devices.begin(), devices.end(), known);
  if (new_blocks || scene.connections != scene_.connections) last_.wiring = compile_wiring(job);
  if (new_maps || new_devices || scene.routes != scene_.routes) last_.routing = compile_routing(job, devices);
  if (new_programs || job.assets_changed) compile_programs(job);
  last_.blocks = {{&performer_.globals(), globals_}};
  for (const Compiled& block : blocks_) last_.blocks.push_back({block.node.get(), block.version});

  scene_ = scene;
  if (job.assets_changed) assets_ = assets;
  return std::make_shared<Snapshot>(last_);
}

std::shared_ptr<Node> Compiler::make_node(const model::Block& block) {
  if (const model::PluginPointer& plugin = block.settings->plugin()) {
    const Cursor& cursor = performer_.cursor();
    if (!block.is_part()) return std::make_shared<PluginEffect>(plugin, cursor.now, sample_rate_);
    if (plugin->role() == model::PluginRole::generator)
      return std::make_shared<GeneratorPart>(plugin, cursor, sample_rate_);
    return std::make_shared<SoloPart>(plugin, cursor, sample_rate_);
  }
  if (block.is_part())
    return std::make_shared<SynthPart>(performer_.cursor(), sample_rate_, simd_, seed_of(block.name));
  if (block.type == model::BlockType::output) return std::make_shared<OutputNode>();
  return std::make_shared<EffectNode>(block.type, sample_rate_);
}

Compiler::Compiled Compiler::compile_block(const Job& job, const model::Block& block) {
  const model::Block* before = scene_.find(block.name);
  if (before != nullptr && !model::continues(*before, block)) before = nullptr;
  Compiled compiled =
      before != nullptr ? blocks_[index_of(scene_, before)] : Compiled{keeper_.keep(make_node(block))};

  const bool same_settings = before != nullptr && before->settings == block.settings;
  if (same_settings && !block.is_part()) return compiled;
  if (same_settings && !job.assets_changed && block.follows_programs == before->follows_programs &&
      (block.settings->plugin() ||
       std::ssize(compiled.version->packs) >= VoiceBank::packs_needed(least_voices_))) {
    return compiled;
  }

  const bool loaded = before == nullptr || (!same_settings && block.load.serial != before->load.serial);
  BlockVersion version = next_version(compiled.version.get(), loaded ? nullptr : &*before->settings,
                                      *block.settings, job.generation);
  version.follows_programs = block.follows_programs;
  if (block.settings->plugin()) {
    prepare_plugin(job, block, compiled, version);
  } else if (block.is_part()) {
    prepare_part(job, block, compiled, version);
  }
  compiled.version = std::make_shared<BlockVersion>(std::move(version));
  return compiled;
}

void Compiler::prepare_plugin(const Job& job, const model::Block& block, Compiled& compiled,
                              BlockVersion& version) {
  if (auto heirloom = heirlooms_.extract(block.name)) {
    version.instances = std::move(heirloom.mapped());
    for (const auto& instance : version.instances) instance->restart(sample_rate_);
  }
  // Trying again would hold up every move of a fader.
  if (compiled.plugin_problem.empty() || job.assets_changed)
    compiled.plugin_problem = top_up(version.instances, *block.settings, job.assets, sample_rate_);
  if (block.is_part()) version.assets = preparer_.prepare(*block.settings, job.assets);
}

void Compiler::prepare_part(const Job& job, const model::Block& block, Compiled& compiled,
                            BlockVersion& version) {
  const int voices = std::max(least_voices_, as<int>(block.settings->number(kMaxVoicesId)));
  while (std::ssize(version.packs) < VoiceBank::packs_needed(voices))
    version.packs.push_back(std::make_shared<VoicePack>());

  version.assets = preparer_.prepare(*block.settings, job.assets);
  const auto stamp = [&](const auto& now, const auto& before, model::ParamId id) {
    if (now != before) version.edited[id] = job.generation;
  };
  for (std::size_t index = 0; index < patch::kOscillators; ++index) {
    stamp(version.assets.tables[index], compiled.assets.tables[index], patch::oscillator(index, "table"));
  }
  for (std::size_t index = 0; index < patch::kMsegs; ++index) {
    stamp(version.assets.msegs[index], compiled.assets.msegs[index], patch::mseg(index, "points"));
  }
  stamp(version.assets.tuning, compiled.assets.tuning, patch::tuning("scale"));
  stamp(version.assets.tuning, compiled.assets.tuning, patch::tuning("keyboard_map"));
  compiled.assets = version.assets;
}

std::shared_ptr<const Wiring> Compiler::compile_wiring(const Job& job) const {
  auto wiring = std::make_shared<Wiring>();
  wiring->generation = job.generation;
  int outputs = 0;
  for (std::size_t index = 0; index < blocks_.size(); ++index) {
    wiring->blocks.push_back(
        {blocks_[index].node, job.scene.blocks[index].type == model::BlockType::output ? outputs++ : -1});
  }
  const auto node_of = [&](model::Port port) {
    return blocks_[index_of(job.scene, job.scene.find(port.block))].node.get();
  };
  for (const auto& [from, to] : *job.scene.connections)
    wiring->wires.push_back({node_of(from), node_of(to), from.channel, to.channel});
  return wiring;
}

std::shared_ptr<const Routing> Compiler::compile_routing(const Job& job,
                                                         std::span<const NamedQueue> devices) {
  const model::Scene& scene = job.scene;
  auto routing = std::make_shared<Routing>();
  std::map<midi::DeviceId, std::shared_ptr<Device>> present;
  for (const NamedQueue& named : devices) {
    const auto known = devices_.find(named.id);
    Routing::Input& input = routing->inputs.emplace_back();
    input.device = present[named.id] =
        known != devices_.end() ? known->second
                                : std::make_shared<Device>(named.id, named.queue, performer_.sinks());

    for (const model::Route& route : *scene.routes) {
      if (model::device_matches(route.device, named.name))
        input.routes.push_back(compile_route(scene, route, *routing));
    }
    for (const model::CcMap& map : *scene.cc_maps) {
      if (!model::device_matches(map.device, named.name)) continue;
      const std::optional<model::Address> address = model::find_mappable(scene, map.path);
      if (!address) continue;
      input.mappings.emplace_back(map, *address,
                                  address->block ? *blocks_[*address->block].node : performer_.globals());
      const std::string& output = map.echo && map.echo_to.empty() ? named.name : map.echo_to;
      if (!model::is_port_name(output)) continue;
      Echo& echo = midi_outputs_.echo(*routing, input.mappings.back(), output);
      if (model::is_port_name(named.name)) input.echoes.push_back(&echo);
    }
  }
  // An output whose devices are away stays open, so that it gets the releases that it may be owed.
  for (const model::Route& route : *scene.routes) {
    if (!route.output.empty()) midi_outputs_.outlet(*routing, route.output);
  }
  midi_outputs_.complete(*routing, job.generation);
  devices_ = std::move(present);
  return routing;
}

midi::Route Compiler::compile_route(const model::Scene& scene, const model::Route& route, Routing& routing) {
  midi::Route compiled{.channel = route.channel - 1,
                       .key_low = route.note_low,
                       .key_high = route.note_high,
                       .velocity_low = route.velocity_low,
                       .velocity_high = route.velocity_high,
                       .transpose = route.transpose,
                       .output_channel = route.output_channel - 1};
  if (route.output.empty()) {
    compiled.sink = blocks_[index_of(scene, scene.find(route.part))].node->as_part();
  } else {
    compiled.outlet = &midi_outputs_.outlet(routing, route.output);
  }
  return compiled;
}

void Compiler::compile_programs(const Job& job) {
  auto programs = std::make_shared<std::vector<PreparedProgram>>();
  for (const model::Program& program : *job.scene.programs) {
    programs->push_back({program.bank, program.program, {}, preparer_.prepare(*program.patch, job.assets)});
    std::copy(program.patch->numbers().begin(), program.patch->numbers().end(),
              programs->back().values.begin());
  }
  last_.programs = std::move(programs);
}

// What MIDI did.

std::optional<Move> Compiler::absorb(const Report& report, model::Scene& scene) {
  const auto set_in = [&](model::Shared<model::Settings>& settings) {
    settings.edit([&](model::Settings& edited) { edited.set(report.parameter, report.value); });
  };
  if (report.block == performer_.globals().serial()) {
    if (globals_->edited[report.parameter] > report.generation) return std::nullopt;
    set_in(scene_.globals);
    scene.globals = scene_.globals;
    return Move{"", report.parameter};
  }

  const auto found = std::find_if(blocks_.begin(), blocks_.end(),
                                  [&](const Compiled& each) { return each.node->serial() == report.block; });
  if (found == blocks_.end() || found->version->loaded > report.generation) return std::nullopt;
  const auto index = static_cast<std::size_t>(found - blocks_.begin());
  model::Block& block = scene_.blocks[index];
  if (report.program_change) {
    const model::Program* program = find_program(*scene_.programs, report.bank, report.program);
    if (program == nullptr) return std::nullopt;
    absorb_program(report, index, *program);
  } else {
    if (found->version->edited[report.parameter] > report.generation) return std::nullopt;
    set_in(block.settings);
  }
  if (model::Block* theirs = scene.find(block.name)) *theirs = block;
  return Move{block.name, report.program_change ? std::nullopt : std::optional(report.parameter)};
}

void Compiler::absorb_program(const Report& report, std::size_t index, const model::Program& program) {
  model::Block& block = scene_.blocks[index];
  // Edits that reached the audio thread after the program change were made on top of it.
  model::Patch patch = *program.patch;
  const std::vector<Generation>& edited = blocks_[index].version->edited;
  for (std::size_t id = 0; id < edited.size(); ++id) {
    if (edited[id] > report.generation) patch.copy(static_cast<model::ParamId>(id), *block.settings);
  }
  block.load_patch(std::move(patch), program.patch_name);
  blocks_[index].assets = preparer_.prepare(*block.settings, assets_);
}

void Compiler::absorb_plugin_states(model::Scene& scene, std::vector<Move>& moves) {
  for (std::size_t index = 0; index < blocks_.size(); ++index) {
    const PluginInstances& instances = blocks_[index].version->instances;
    const std::optional<std::string> state =
        instances.empty() ? std::nullopt : instances.front()->take_state();
    if (!state) continue;
    model::Block& block = scene_.blocks[index];
    block.settings.edit([&](model::Settings& settings) { settings.set_plugin_state(*state); });
    if (model::Block* theirs = scene.find(block.name)) *theirs = block;
    moves.push_back({block.name, 0});
  }
}

std::string Compiler::plugin_problem(std::string_view block) const {
  const model::Block* found = scene_.find(block);
  if (found == nullptr) return "";
  const Compiled& compiled = blocks_[index_of(scene_, found)];
  for (const auto& instance : compiled.version->instances) {
    if (std::string problem = instance->problem(); !problem.empty()) return problem;
  }
  return compiled.plugin_problem;
}

Compiler::Heirlooms Compiler::bequeath() const {
  Heirlooms heirlooms;
  for (std::size_t index = 0; index < blocks_.size(); ++index) {
    const PluginInstances& instances = blocks_[index].version->instances;
    if (!instances.empty()) heirlooms[scene_.blocks[index].name] = instances;
  }
  return heirlooms;
}

std::vector<Meter> Compiler::read_meters() {
  std::vector<Meter> meters;
  for (std::size_t index = 0; index < blocks_.size(); ++index) {
    Node& node = *blocks_[index].node;
    const auto [left, right] = node.take_peaks();
    meters.push_back(
        {scene_.blocks[index].name, left, right, node.as_part() != nullptr ? node.as_part()->voices() : 0});
  }
  return meters;
}

}  // namespace carillon::engine
