// The control thread's side of the engine: turns each scene into a snapshot, redoing only what changed.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "engine/engine.h"
#include "engine/midi_outputs.h"
#include "engine/performer.h"
#include "engine/plugin/stock.h"
#include "engine/prepare.h"

namespace carillon::engine {

/// A device as the control thread knows it.
struct NamedQueue {
  midi::DeviceId id = 0;
  std::string name;
  std::shared_ptr<midi::DeviceQueue> queue;
};

/// Serves one Performer, and is replaced with it.
class Compiler {
 public:
  Compiler(Performer& performer, rt::Keeper& keeper, MidiOutputs& midi_outputs, int sample_rate,
           dsp::SimdTarget simd);

  std::shared_ptr<const Snapshot> compile(const model::Scene& scene, const Assets& assets,
                                          std::span<const NamedQueue> devices, Generation generation,
                                          bool release_removed_parts);

  /// Applies a report to `scene`, unless a later commit outranks it. Returns what it changed.
  std::optional<Move> absorb(const Report& report, model::Scene& scene);

  /// Writes into `scene` the state of each plug-in that has changed its own. Adds to `moves`.
  void absorb_plugin_states(model::Scene& scene, std::vector<Move>& moves);
  /// As Engine::plugin_problem().
  std::string plugin_problem(std::string_view block) const;

  /// By block. Those that the first compilation of the same scene is to play again.
  using Heirlooms = std::map<std::string, PluginInstances>;
  Heirlooms bequeath() const;
  void inherit(Heirlooms heirlooms) { heirlooms_ = std::move(heirlooms); }

  /// As last compiled, with what has been absorbed since.
  const model::Scene& scene() const { return scene_; }
  const Assets& assets() const { return assets_; }
  std::vector<Meter> read_meters();

 private:
  struct Compiled {
    std::shared_ptr<Node> node;
    std::shared_ptr<const BlockVersion> version;
    PatchAssets
        assets;  ///< Those of the block's settings in scene_, which a program change may have replaced.
    std::string plugin_problem;
  };

  /// What a compilation works from.
  struct Job {
    const model::Scene& scene;
    const Assets& assets;
    Generation generation;
    bool assets_changed;
  };

  std::shared_ptr<Node> make_node(const model::Block& block);
  Compiled compile_block(const Job& job, const model::Block& block);
  void prepare_plugin(const Job& job, const model::Block& block, Compiled& compiled, BlockVersion& version);
  void prepare_part(const Job& job, const model::Block& block, Compiled& compiled, BlockVersion& version);
  std::shared_ptr<const Wiring> compile_wiring(const Job& job) const;
  std::shared_ptr<const Routing> compile_routing(const Job& job, std::span<const NamedQueue> devices);
  midi::Route compile_route(const model::Scene& scene, const model::Route& route, Routing& routing);
  void compile_programs(const Job& job);
  void absorb_program(const Report& report, std::size_t index, const model::Program& program);

  Performer& performer_;
  rt::Keeper& keeper_;
  MidiOutputs& midi_outputs_;
  Preparer preparer_;
  int sample_rate_;
  dsp::SimdTarget simd_;

  model::Scene scene_;
  Assets assets_;
  std::vector<Compiled> blocks_;  ///< In the order of scene_.blocks.
  std::shared_ptr<const BlockVersion> globals_;
  std::map<midi::DeviceId, std::shared_ptr<Device>> devices_;
  int least_voices_ = 0;  ///< That every part needs room for, because a program or a controller may ask.
  Snapshot last_;
  Heirlooms heirlooms_;
};

}  // namespace carillon::engine
