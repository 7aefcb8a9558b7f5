#include "control/live_scene.h"

#include <algorithm>

#include "engine/plugin/stock.h"
#include "model/asset_names.h"

namespace carillon::control {
namespace {

template <class Names, class Map>
Map pick(const Names& names, const Map& first, const Map& second) {
  Map picked;
  for (const auto& name : names) {
    for (const Map* source : {&first, &second}) {
      if (const auto found = source->find(name); found != source->end()) picked.insert(*found);
    }
  }
  return picked;
}

engine::Assets named_by(const model::Scene& scene, const engine::Assets& first,
                        const engine::Assets& second) {
  const model::AssetNames names = model::asset_names(scene);
  return {pick(names.tables, first.tables, second.tables), pick(names.tunings, first.tunings, second.tunings),
          pick(names.plugins, first.plugins, second.plugins), second.stock};
}

}  // namespace

bool needs_loading(const model::Scene& next, const model::Scene& present, const engine::Assets& loaded) {
  const auto lacks = [](const auto& wanted, const auto& had, const auto& at_hand) {
    return std::any_of(wanted.begin(), wanted.end(),
                       [&](const auto& name) { return !had.contains(name) && !at_hand.contains(name); });
  };
  const model::AssetNames wanted = model::asset_names(next);
  const model::AssetNames had = model::asset_names(present);
  const auto out_of_stock = [&](const model::PluginDemand& demand) {
    return loaded.stock == nullptr || loaded.stock->count(*demand.settings) < demand.instances;
  };
  return lacks(wanted.tables, had.tables, loaded.tables) ||
         lacks(wanted.tunings, had.tunings, loaded.tunings) ||
         std::ranges::any_of(model::plugin_demand(present, next), out_of_stock);
}

void LiveScene::absorb() {
  for (const engine::Move& move : rig_.engine().absorb(scene_)) {
    ++serial_;
    if (!move.parameter) ++structure_serial_;
  }
}

Generation LiveScene::commit(model::Scene next, Extent extent, const engine::Assets& loaded,
                             const engine::CommitOptions& options) {
  Generation handed_over = 0;
  if (extent == Extent::continuous) {
    handed_over = rig_.commit(next, assets_, options);
  } else {
    engine::Assets assets = named_by(next, assets_, loaded);
    handed_over = rig_.commit(next, assets, options);
    assets_ = std::move(assets);
  }
  scene_ = std::move(next);
  ++generation_;
  ++serial_;
  if (extent == Extent::structure) ++structure_serial_;
  return handed_over;
}

void LiveScene::refresh(const engine::Assets& loaded) {
  absorb();
  assets_ = named_by(scene_, loaded, assets_);
  rig_.commit(scene_, assets_);
}

}  // namespace carillon::control
