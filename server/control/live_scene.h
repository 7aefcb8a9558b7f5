// The scene that is playing, with the tables, tunings and plug-ins that it names.
#pragma once

#include <cstdint>

#include "control/rig.h"
#include "engine/assets.h"
#include "model/scene.h"

namespace carillon::control {

/// How far a commit reaches, and so how much has to be checked and announced.
enum class Extent {
  continuous,  ///< Values that no rule of the scene and no file depends on.
  values,
  structure,
};

/// Whether `next` names a table or a tuning that `present` does not and that `loaded` lacks, or takes
/// plug-in instances that it lacks. A file that was missing before does not count, so that it never stands in
/// the way of other edits.
bool needs_loading(const model::Scene& next, const model::Scene& present, const engine::Assets& loaded);

class LiveScene {
 public:
  explicit LiveScene(Rig& rig) : rig_(rig) {}

  const model::Scene& scene() const { return scene_; }
  const engine::Assets& assets() const { return assets_; }

  /// Takes in what CC maps and program changes have done. Call it before reading or building on the scene.
  void absorb();
  /// Makes a valid scene the present one. `loaded` has whatever files it newly names.
  /// Returns what Engine::acknowledged() will reach.
  Generation commit(model::Scene next, Extent extent, const engine::Assets& loaded,
                    const engine::CommitOptions& options = {});
  /// Plays the same scene with files that were read again.
  void refresh(const engine::Assets& loaded);

  /// Counts commits. This is the generation that clients see; the engine's also counts devices.
  std::uint64_t generation() const { return generation_; }
  /// Rises with every change, MIDI's too.
  std::uint64_t serial() const { return serial_; }
  std::uint64_t structure_serial() const { return structure_serial_; }

 private:
  Rig& rig_;
  model::Scene scene_;
  engine::Assets assets_;
  std::uint64_t generation_ = 0;
  std::uint64_t serial_ = 0;
  std::uint64_t structure_serial_ = 0;
};

}  // namespace carillon::control
