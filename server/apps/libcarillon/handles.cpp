#include "handles.h"

#include "model/idle_mappings.h"
#include "model/list_edits.h"
#include "model/validate.h"

using namespace carillon;

carillon_engine::carillon_engine(int sample_rate, library::Library sounds, model::Scene first)
    : engine(sample_rate), library(std::move(sounds)) {
  raise_past(next_route_id, first.routes);
  raise_past(next_cc_map_id, first.cc_maps);
  play(std::move(first));
}

const model::Scene& carillon_engine::present() {
  engine.absorb(scene_);
  return scene_;
}

void carillon_engine::commit(std::span<const Change> changes) {
  model::Scene next = present();
  for (const Change& change : changes) change(next);
  model::validate(next);
  for (const model::CcMap& map : *next.cc_maps) {
    if (std::ranges::count(*scene_.cc_maps, map) == 0) model::check_not_idle(next, map);
  }
  play(std::move(next));
}

void carillon_engine::play(model::Scene next) {
  engine::Assets assets = library.load_whole(next, engine.sample_rate(), scene_, assets_);
  engine.commit(next, assets);
  scene_ = std::move(next);
  assets_ = std::move(assets);
}
