// The [control] functions that read and change the scene.
#include <utility>

#include "boundary.h"
#include "handles.h"
#include "model/list_edits.h"
#include "model/path.h"

using namespace carillon;
using namespace carillon::c_library;

namespace {

using Change = carillon_engine::Change;
using model::Scene;

/// Each change copies a list, so an endless commit would take ever longer to be refused.
constexpr std::size_t kMaxStagedChanges = 4096;

static_assert(CARILLON_CC_RELATIVE_SIGNED == static_cast<int>(model::CcMode::relative_signed),
              "carillon.h lists the modes in the model's order");

void stage(carillon_engine* engine, Change change) {
  if (given(engine, "engine")->staged.size() == kMaxStagedChanges) {
    throw Error(ErrorCode::limit, "a commit holds at most " + std::to_string(kMaxStagedChanges) + " changes");
  }
  engine->staged.push_back(std::move(change));
}

template <class Mapping>
void stage_addition(carillon_engine* engine, model::Shared<std::vector<Mapping>> Scene::*list,
                    Mapping mapping, model::MappingId& next_id, std::uint32_t* id) {
  mapping.id = next_id;
  stage(engine, [list, mapping](Scene& scene) { append(scene.*list, mapping); });
  ++next_id;
  if (id != nullptr) *id = mapping.id;
}

Change setting(const char* path, model::Value value) {
  return [name = std::string(given(path, "path")), value = std::move(value)](Scene& scene) {
    model::set(scene, model::resolve(scene, name), value);
  };
}

void commit_alone(carillon_engine* engine, const Change& change) {
  given(engine, "engine")->commit({&change, 1});
}

model::Route route_from(const carillon_route& theirs) {
  model::Route route;
  if (theirs.device != nullptr) route.device = theirs.device;
  route.part = given(theirs.part, "route->part");
  route.channel = theirs.channel;
  route.note_low = theirs.note_low;
  route.note_high = theirs.note_high;
  route.velocity_low = theirs.velocity_low;
  route.velocity_high = theirs.velocity_high;
  route.transpose = theirs.transpose;
  return route;
}

model::CcMap cc_map_from(const carillon_cc_map& theirs) {
  constexpr std::uint32_t kFlags = CARILLON_CC_HAS_MIN | CARILLON_CC_HAS_MAX | CARILLON_CC_SOFT_TAKEOVER;
  if (theirs.mode < 0 || theirs.mode > CARILLON_CC_RELATIVE_SIGNED) {
    throw invalid("there is no controller mode " + std::to_string(theirs.mode));
  }
  if ((theirs.flags & ~kFlags) != 0) throw invalid("map->flags holds an unknown flag");
  const auto end = [&](float value, std::uint32_t flag, const char* complaint) -> std::optional<float> {
    if ((theirs.flags & flag) != 0) return value;
    if (value != 0) throw invalid(complaint);
    return std::nullopt;
  };
  model::CcMap map;
  if (theirs.device != nullptr) map.device = theirs.device;
  map.path = given(theirs.path, "map->path");
  map.channel = theirs.channel;
  map.cc = theirs.cc;
  map.mode = static_cast<model::CcMode>(theirs.mode);
  map.min = end(theirs.min, CARILLON_CC_HAS_MIN, "map->min is set without the flag CARILLON_CC_HAS_MIN");
  map.max = end(theirs.max, CARILLON_CC_HAS_MAX, "map->max is set without the flag CARILLON_CC_HAS_MAX");
  map.soft_takeover = (theirs.flags & CARILLON_CC_SOFT_TAKEOVER) != 0;
  return map;
}

}  // namespace

carillon_result carillon_get_number(carillon_engine* engine, const char* path, double* value) {
  return guarded([&] {
    const Scene& scene = given(engine, "engine")->present();
    const model::Address address = model::resolve(scene, given(path, "path"));
    if (address.parameter->is_text()) throw invalid(std::string(path) + " is text; use carillon_get_text");
    const model::Value found = model::get(scene, address);
    const double* number = std::get_if<double>(&found);
    *given(value, "value") =
        number != nullptr ? *number : settings_at(scene, address).number(address.parameter->id);
  });
}

carillon_result carillon_get_text(carillon_engine* engine, const char* path, const char** text) {
  return guarded([&] {
    const Scene& scene = given(engine, "engine")->present();
    const model::Address address = model::resolve(scene, given(path, "path"));
    engine->lent_text = settings_at(scene, address).label(address.parameter->id);
    *given(text, "text") = engine->lent_text.c_str();
  });
}

carillon_result carillon_set_number(carillon_engine* engine, const char* path, double value) {
  return guarded([&] { commit_alone(engine, setting(path, value)); });
}

carillon_result carillon_set_text(carillon_engine* engine, const char* path, const char* text) {
  return guarded([&] { commit_alone(engine, setting(path, std::string(given(text, "text")))); });
}

carillon_result carillon_stage_number(carillon_engine* engine, const char* path, double value) {
  return guarded([&] { stage(engine, setting(path, value)); });
}

carillon_result carillon_stage_text(carillon_engine* engine, const char* path, const char* text) {
  return guarded([&] { stage(engine, setting(path, std::string(given(text, "text")))); });
}

carillon_result carillon_stage_patch(carillon_engine* engine, const char* part, const char* patch) {
  return guarded([&] {
    stage(engine, [engine, part_name = std::string(given(part, "part")),
                   patch_name = std::string(given(patch, "patch"))](Scene& scene) {
      auto [loaded, name] = engine->library.load_patch(patch_name, carillon_engine::kReach);
      scene.part(part_name).load_patch(std::move(loaded), std::move(name));
    });
  });
}

carillon_result carillon_stage_add_route(carillon_engine* engine, const carillon_route* route, uint32_t* id) {
  return guarded([&] {
    stage_addition(engine, &Scene::routes, route_from(read_struct(route, "route")),
                   given(engine, "engine")->next_route_id, id);
  });
}

carillon_result carillon_stage_remove_route(carillon_engine* engine, uint32_t id) {
  return guarded([&] { stage(engine, [id](Scene& scene) { remove_mapping(scene.routes, id, "route"); }); });
}

carillon_result carillon_stage_clear_routes(carillon_engine* engine) {
  return guarded([&] { stage(engine, [](Scene& scene) { scene.routes = {}; }); });
}

carillon_result carillon_stage_add_cc_map(carillon_engine* engine, const carillon_cc_map* map, uint32_t* id) {
  return guarded([&] {
    stage_addition(engine, &Scene::cc_maps, cc_map_from(read_struct(map, "map")),
                   given(engine, "engine")->next_cc_map_id, id);
  });
}

carillon_result carillon_stage_remove_cc_map(carillon_engine* engine, uint32_t id) {
  return guarded([&] { stage(engine, [id](Scene& scene) { remove_mapping(scene.cc_maps, id, "CC map"); }); });
}

carillon_result carillon_stage_clear_cc_maps(carillon_engine* engine) {
  return guarded([&] { stage(engine, [](Scene& scene) { scene.cc_maps = {}; }); });
}

carillon_result carillon_commit(carillon_engine* engine) {
  return guarded([&] {
    const std::vector<Change> changes = std::exchange(given(engine, "engine")->staged, {});
    engine->commit(changes);
  });
}

carillon_result carillon_abort(carillon_engine* engine) {
  return guarded([&] { given(engine, "engine")->staged.clear(); });
}
