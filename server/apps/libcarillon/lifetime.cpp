// The [control] functions that make, keep up and end an engine and its devices.
#include <dlfcn.h>

#include "boundary.h"
#include "formats/scene_json.h"
#include "handles.h"
#include "library/folders.h"
#include "model/limits.h"
#include "model/spelling.h"

using namespace carillon;
using namespace carillon::c_library;

namespace {

namespace fs = std::filesystem;

fs::path find_own_prefix() {
  Dl_info self{};
  if (dladdr(reinterpret_cast<void*>(&find_own_prefix), &self) == 0) return {};
  std::error_code ignored;
  return (fs::canonical(self.dli_fname, ignored).parent_path() / CARILLON_LIBDIR_TO_PREFIX)
      .lexically_normal();
}

/// Found while loading, because the loader's path may be relative and the host may change its folder.
const fs::path kOwnPrefix = find_own_prefix();

int checked_rate(std::int64_t rate) {
  if (rate >= model::kMinSampleRate && rate <= model::kMaxSampleRate) return static_cast<int>(rate);
  throw invalid("the sample rate " + std::to_string(rate) + " is outside the range " +
                std::to_string(model::kMinSampleRate) + " to " + std::to_string(model::kMaxSampleRate));
}

library::Library library_of(const carillon_options& options) {
  const auto absolute = [](const char* folder) { return *folder == 0 ? fs::path() : fs::absolute(folder); };
  const char* factory = options.factory_folder;
  if (std::error_code ignored; factory != nullptr && !fs::is_directory(factory, ignored)) {
    throw Error(ErrorCode::not_found, "there is no factory folder " + model::quote(factory));
  }
  return {factory != nullptr ? absolute(factory) : library::factory_folder(kOwnPrefix),
          options.state_folder != nullptr ? absolute(options.state_folder) : library::user_folder(),
          options.offline != 0 ? lv2::Pace::offline : lv2::Pace::live};
}

model::Scene scene_of(const carillon_options& options, const library::Library& sounds) {
  constexpr auto kReach = carillon_engine::kReach;
  if (options.scene != nullptr && options.scene_json != nullptr) {
    throw invalid("give scene or scene_json, not both");
  }
  if (options.scene != nullptr) return sounds.load_scene(options.scene, kReach);
  if (options.scene_json != nullptr) return sounds.receive_scene(options.scene_json, "scene_json", kReach);
  return sounds.default_scene();
}

}  // namespace

const char* carillon_version() { return CARILLON_VERSION; }

carillon_result carillon_create(const carillon_options* options, carillon_engine** engine) {
  return guarded([&] {
    *given(engine, "engine") = nullptr;
    const carillon_options wanted = read_struct(options, "options");
    const int rate = checked_rate(wanted.sample_rate);
    const library::Library sounds = library_of(wanted);
    *engine = new carillon_engine(rate, sounds, scene_of(wanted, sounds));
  });
}

void carillon_destroy(carillon_engine* engine) {
  guarded([&] { delete engine; });
}

carillon_result carillon_restart(carillon_engine* engine, int64_t sample_rate) {
  return guarded([&] {
    given(engine, "engine")->present();
    engine->engine.restart(checked_rate(sample_rate));
    engine->knows_latency = false;
  });
}

carillon_result carillon_idle(carillon_engine* engine) {
  return guarded([&] {
    given(engine, "engine")->present();
    engine->engine.collect();
  });
}

carillon_result carillon_panic(carillon_engine* engine) {
  return guarded([&] { given(engine, "engine")->engine.panic(); });
}

carillon_result carillon_get_scene_json(carillon_engine* engine, const char** json) {
  return guarded([&] {
    engine->lent_text = formats::write_scene(given(engine, "engine")->present());
    *given(json, "json") = engine->lent_text.c_str();
  });
}

carillon_result carillon_open_device(carillon_engine* engine, const char* name, carillon_device** device) {
  return guarded([&] {
    *given(device, "device") = nullptr;
    if (*given(name, "name") == 0) throw invalid("the device's name is empty");
    auto queue = given(engine, "engine")->engine.add_device(name);
    *device = &engine->devices.emplace_back(carillon_device{engine, name, std::move(queue)});
  });
}

carillon_result carillon_close_device(carillon_device* device) {
  return guarded([&] {
    carillon_engine& owner = *given(device, "device")->owner;
    owner.engine.remove_device(device->name);
    owner.devices.remove_if([&](const carillon_device& each) { return &each == device; });
  });
}
