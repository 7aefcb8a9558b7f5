#include "scene_choice.h"

#include <algorithm>
#include <filesystem>

#include "model/error.h"
#include "model/idle_mappings.h"
#include "model/number_text.h"
#include "model/patch_rows.h"
#include "model/path.h"
#include "model/validate.h"

namespace carillon::render {
namespace {

namespace fs = std::filesystem;

/// The model knows a file by its absolute path, and takes any other name for one of the library's.
std::string asset_name(const std::string& typed) {
  std::error_code ignored;
  return fs::is_regular_file(typed, ignored) || typed.starts_with('.') ? fs::absolute(typed).string() : typed;
}

void set_in_every_patch(model::Scene& scene, model::ParamId id, const std::string& text) {
  const auto set = [&](model::Patch& patch) { patch.set(id, text); };
  for (model::Block& block : scene.blocks) {
    if (block.is_part()) block.settings.edit(set);
  }
  scene.programs.edit([&](std::vector<model::Program>& programs) {
    for (model::Program& program : programs) program.patch.edit(set);
  });
}

/// Of a value that was taken: why it was clamped or rounded, if it was.
std::optional<std::string> why_altered(const model::Address& address, model::Settings settings,
                                       const std::string& value) {
  if (address.normalised) {
    const double position = model::parse_number(value).value_or(0);
    if (position < 0 || position > 1) return value + " is outside the range 0 to 1";
    return std::nullopt;
  }
  try {
    settings.set(address.parameter->id, value, model::OutOfRange::refuse);
    return std::nullopt;
  } catch (const Error& error) {
    return error.what();
  }
}

void apply_setting(model::Scene& scene, const std::string& setting) {
  const std::string path = setting.substr(0, setting.find('='));
  std::string value = setting.substr(path.size() + 1);
  const model::Address address = model::resolve(scene, path);
  const model::Parameter& parameter = *address.parameter;
  if (parameter.is_text() && (parameter.key == "table" || parameter.path.starts_with("tuning/")))
    value = asset_name(value);
  model::set(scene, address, value);

  if (const auto cause = why_altered(address, settings_at(scene, address), value)) {
    report("warning: " + path + ": " + *cause + "; using " + settings_at(scene, address).label(parameter.id));
  }
}

void take_out_effects(model::Scene& scene) {
  model::Scene dry;
  dry.globals = scene.globals;
  dry.routes = scene.routes;
  dry.programs = scene.programs;
  std::ranges::copy_if(scene.blocks, std::back_inserter(dry.blocks), &model::Block::is_part);
  dry.macros.edit([&](std::vector<model::Macro>& macros) {
    std::ranges::copy_if(*scene.macros, std::back_inserter(macros),
                         [&](const model::Macro& macro) { return dry.find(macro.block) != nullptr; });
  });
  dry.cc_maps.edit([&](std::vector<model::CcMap>& maps) {
    std::ranges::copy_if(*scene.cc_maps, std::back_inserter(maps), [&](const model::CcMap& map) {
      return model::find_address(dry, map.path).has_value();
    });
  });

  std::string name = "out";
  while (dry.find(name) != nullptr) name += "_";
  const model::BlockId output = dry.add(model::BlockType::output, name).id;
  for (const model::Block& block : dry.blocks) {
    if (block.is_part()) dry.connect(block.id, output);
  }
  scene = std::move(dry);
}

void warn_of_what_goes_unheard(const model::Scene& scene) {
  for (const std::string& sentence : model::idle_mappings(scene)) report("warning: " + sentence);
  const auto outputs = std::ranges::count(scene.blocks, model::BlockType::output, &model::Block::type);
  if (outputs == 0) report("warning: the scene has no output block, so the file is silent");
  if (outputs > 1)
    report("warning: only the first of the scene's " + std::to_string(outputs) + " outputs is written");
  const auto takes_the_file = [](const model::Route& route) {
    return route.output.empty() && model::device_matches(route.device, kDevice);
  };
  if (std::ranges::none_of(*scene.routes, takes_the_file)) {
    report(std::string("warning: no route of the scene takes the device \"") + kDevice +
           "\" to a part, so no note is played");
  }
}

}  // namespace

model::Scene choose_scene(const Request& request, const library::Library& library) {
  constexpr auto kReach = library::Reach::any_file;
  model::Scene scene = request.scene ? library.load_scene(*request.scene, kReach) : library.default_scene();
  if (request.patch) {
    auto [patch, name] = library.load_patch(*request.patch, kReach);
    scene.part("main").load_patch(std::move(patch), std::move(name));
  }
  if (request.scale) set_in_every_patch(scene, model::patch::tuning("scale"), asset_name(*request.scale));
  if (request.keyboard_map) {
    set_in_every_patch(scene, model::patch::tuning("keyboard_map"), asset_name(*request.keyboard_map));
  }
  for (const std::string& setting : request.settings) apply_setting(scene, setting);
  if (request.dry) take_out_effects(scene);
  model::validate(scene);
  warn_of_what_goes_unheard(scene);
  return scene;
}

}  // namespace carillon::render
