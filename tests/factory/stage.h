// The whole engine, playing from the factory library.
#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <vector>

#include "engine/engine.h"
#include "library/library.h"
#include "support/effect_types.h"
#include "support/sound.h"

namespace carillon::test {

const library::Library& factory();
model::Scene factory_scene(const std::string& name);
/// The part `main` through a row of effects, each named for its type, into an output.
model::Scene scene_through(const std::string& patch_name, const std::vector<model::BlockType>& effects);
inline model::Scene dry_scene(const std::string& patch_name) { return scene_through(patch_name, {}); }

/// The level of the loudest fifth of a second, which serves for a drum as for a pad.
double loudness_db(const Sound& sound, int sample_rate = 48000);

class Stage {
 public:
  explicit Stage(model::Scene first_scene, int sample_rate = 48000);

  /// Hands `scene` to the engine.
  void commit();
  void set(std::string_view block, std::string_view path, const model::Value& value);
  void send(std::initializer_list<int> bytes);
  Sound play(double seconds);
  /// Holds a key on channel 1 for `seconds`, then lets it go.
  Sound note(int key, int velocity, double seconds);
  /// Returns whether silence came in time.
  bool fall_silent(double most_seconds);

  engine::Statistics statistics() const { return engine_.statistics(); }

  model::Scene scene;

 private:
  engine::Engine engine_;
  engine::Assets assets_;
  std::shared_ptr<midi::DeviceQueue> device_;
};

}  // namespace carillon::test
