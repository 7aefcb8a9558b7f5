#include "model/asset_names.h"

#include "model/patch_rows.h"

namespace carillon::model {

std::optional<TableName> table_name(const Patch& patch, std::size_t oscillator) {
  const std::string& name = patch.text(patch::oscillator(oscillator, "table"));
  if (name.empty()) return std::nullopt;
  return TableName{name, static_cast<int>(patch.number(patch::oscillator(oscillator, "frame_size")))};
}

std::optional<TuningName> tuning_name(const Patch& patch) {
  TuningName name{patch.text(patch::tuning("scale")), patch.text(patch::tuning("keyboard_map"))};
  if (name.scale.empty() && name.keyboard_map.empty()) return std::nullopt;
  return name;
}

AssetNames asset_names(const Scene& scene) {
  AssetNames names;
  const auto add = [&](const Patch& patch) {
    for (std::size_t oscillator = 0; oscillator < patch::kOscillators; ++oscillator) {
      if (auto table = table_name(patch, oscillator)) names.tables.insert(std::move(*table));
    }
    if (auto tuning = tuning_name(patch)) names.tunings.insert(std::move(*tuning));
  };
  for (const Block& block : scene.blocks) {
    if (block.is_part()) add(*block.settings);
    if (block.settings->plugin()) names.plugins.insert(block.settings->plugin());
  }
  for (const Program& program : *scene.programs) add(*program.patch);
  return names;
}

}  // namespace carillon::model
