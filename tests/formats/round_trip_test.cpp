// Any valid scene survives saving and loading. RC_PARAMS="seed=N max_success=N" tries other scenes.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cstdlib>

#include "formats/scene_json.h"
#include "model/mseg_points.h"
#include "model/path.h"
#include "model/validate.h"

namespace carillon::formats {
namespace {

int any_from(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}
bool any_flag() { return any_from(0, 1) != 0; }
float any_share() { return static_cast<float>(any_from(0, 1 << 24)) / (1 << 24); }
/// Grows as the test goes on.
int any_count(int most) { return *rc::gen::inRange(0, most + 1); }

template <class List>
auto any_item(const List& list) {
  return list[any_from(0, static_cast<int>(list.size()) - 1)];
}

/// Fit for a block or a macro. `number` makes it unique.
std::string any_name(std::size_t number) {
  constexpr std::array kPieces{"", "a", " ", "\"", "\\", "\xC3\xA9", "\xF0\x9F\x94\x94", "%s", "."};
  std::string name = std::to_string(number) + " ";
  for (int piece = any_count(5); piece > 0; --piece) name += any_item(kPieces);
  return name;
}

std::string any_text() { return any_name(0) + any_item(std::array{"", "\r\n", "\t", "// x", "/* x", "}]"}); }

model::Value any_value(const model::Parameter& parameter) {
  if (parameter.kind == model::Kind::text) return any_text();
  if (parameter.kind == model::Kind::target) return any_item(model::modulation_targets())->path;
  if (parameter.kind != model::Kind::points) return from_fader(parameter, any_share());
  std::vector<model::MsegPoint> points(2 + any_count(6));
  float time = 0;
  for (model::MsegPoint& point : points) point = {time += any_share(), 2 * any_share() - 1, -any_share()};
  return model::points_text(points);
}

void edit_some(model::Settings& settings) {
  // By section, or the matrix's many rows would get most of the turns.
  for (const model::SectionLayout& section : settings.table().sections()) {
    for (int edit = any_count(3); edit > 0; --edit) {
      const model::Parameter& parameter = settings.table()[any_from(section.first, section.end() - 1)];
      settings.set(parameter.id, any_value(parameter));
    }
  }
}

void add_blocks(model::Scene& scene) {
  for (int count = 1 + any_count(8); count > 0; --count) {
    const auto type = scene.blocks.empty() ? model::BlockType::poly_synth : any_item(model::block_types());
    model::Block& block = scene.add(type, any_name(scene.blocks.size()));
    block.id += any_count(1000);
    block.settings.edit(edit_some);
    if (!block.is_part()) continue;
    block.patch_name = any_flag() ? any_text() : "";
    block.follows_programs = any_flag();
  }
}

/// Only from an earlier block to a later one, so there is no cycle.
std::vector<model::Connection> any_connections(const model::Scene& scene) {
  std::vector<model::Connection> list;
  for (int count = any_count(40); count > 0; --count) {
    const model::Block from = any_item(scene.blocks);
    const model::Block to = any_item(scene.blocks);
    const model::Connection connection{{from.id, any_from(0, 1)}, {to.id, any_from(0, 1)}};
    const bool allowed = from.id < to.id && from.type != model::BlockType::output && !to.is_part();
    if (allowed && std::ranges::count(list, connection) == 0) list.push_back(connection);
  }
  return list;
}

std::string any_midi_output() { return any_flag() ? model::kJackMidi : any_text() + ":" + any_text(); }

model::Route any_route(const model::Scene& scene, model::MappingId id) {
  const model::Block block = any_item(scene.blocks);
  model::Route route{id, any_text(), (block.is_part() ? block : scene.blocks[0]).name, any_from(0, 16)};
  route.note_high = any_from(route.note_low = any_from(0, 127), 127);
  route.velocity_high = any_from(route.velocity_low = any_from(0, 127), 127);
  route.transpose = any_from(-127, 127);
  if (any_flag()) return route;
  route.part.clear();
  route.output = any_midi_output();
  route.output_channel = any_from(0, 16);
  return route;
}

/// A macro for a parameter and, unless that is text, a CC map to it.
void add_binding(model::Scene& scene, model::MappingId id) {
  const model::Block block = any_item(scene.blocks);
  if (block.settings->table().size() == 0) return;
  const model::Parameter parameter = any_item(block.settings->table().parameters());
  const std::string name = any_name(id);
  scene.macros.edit([&](auto& macros) { macros.push_back({name, block.id, parameter.path}); });
  if (parameter.is_text()) return;
  const auto any_end = [&] {
    return any_flag() ? std::optional(from_fader(parameter, any_share())) : std::nullopt;
  };
  const auto mode = static_cast<model::CcMode>(any_from(0, static_cast<int>(model::CcMode::relative_signed)));
  const int cc = any_from(0, mode == model::CcMode::nrpn ? 16383 : 31);
  const std::string path = any_flag() ? "/macro/" + name : path_of(block) + "/" + parameter.path;
  scene.cc_maps.edit([&](auto& maps) {
    maps.push_back({id, any_text(), any_from(0, 16), cc, mode, path, any_end(), any_end(), any_flag()});
    maps.back().echo = any_flag();
    if (any_flag()) maps.back().echo_to = any_midi_output();
  });
}

model::Program any_program(int number) {
  model::Program program{.program = number, .patch_name = any_flag() ? any_text() : ""};
  if (any_flag()) program.bank = any_from(0, 16383);
  program.patch.edit(edit_some);
  return program;
}

model::Scene any_scene() {
  model::Scene scene;
  scene.globals.edit(edit_some);
  add_blocks(scene);
  scene.connections = any_connections(scene);
  for (int id = any_count(4) * 7; id > 0; id -= 7) {
    scene.routes.edit([&](auto& routes) { routes.push_back(any_route(scene, id)); });
  }
  for (int id = any_count(4) * 7; id > 0; id -= 7) add_binding(scene, id);
  for (int number = any_count(3); number > 0; --number) {
    scene.programs.edit([&](auto& programs) { programs.push_back(any_program(number)); });
  }
  return scene;
}

TEST(Saving, AnyValidSceneAndItsPatchesComeBackEqual) {
  setenv("RC_PARAMS", "seed=1 max_success=200", 0);  // NOLINT(concurrency-mt-unsafe): there is one thread
  EXPECT_TRUE(rc::check([] {
    const model::Scene scene = any_scene();
    model::validate(scene);
    const std::string text = write_scene(scene);
    RC_LOG(text);
    RC_ASSERT_FALSE(static_cast<bool>(read_scene(text, "saved") != scene));
    const model::Patch& patch = *scene.blocks[0].settings;
    RC_ASSERT_FALSE(static_cast<bool>(read_patch(write_patch(patch), "saved") != patch));
  }));
}

}  // namespace
}  // namespace carillon::formats
