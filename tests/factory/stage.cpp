#include "factory/stage.h"

#include <cmath>
#include <utility>

namespace carillon::test {

const library::Library& factory() {
  static const library::Library library(CARILLON_FACTORY, {});
  return library;
}

model::Scene factory_scene(const std::string& name) {
  return factory().load_scene(name, library::Reach::library);
}

model::Scene scene_through(const std::string& patch_name, const std::vector<model::BlockType>& effects) {
  model::Scene scene;
  model::BlockId last = scene.add(model::BlockType::poly_synth, "main").id;
  for (const model::BlockType type : effects) {
    const model::BlockId next = scene.add(type, std::string(model::name_of(type))).id;
    scene.connect(std::exchange(last, next), next);
  }
  scene.connect(last, scene.add(model::BlockType::output, "out").id);
  scene.part("main").load_patch(factory().load_patch(patch_name, library::Reach::library).patch, patch_name);
  scene.routes = std::vector<model::Route>{{.id = 1, .part = "main"}};
  return scene;
}

double loudness_db(const Sound& sound, int sample_rate) {
  const std::size_t frames = sample_rate / 5;
  double loudest = 0;
  for (std::size_t first = 0; first + frames <= sound.left.size(); first += frames / 4) {
    const double left = rms(Samples(sound.left).subspan(first, frames));
    const double right = rms(Samples(sound.right).subspan(first, frames));
    loudest = std::max(loudest, (left * left + right * right) / 2);
  }
  return to_db(std::sqrt(loudest));
}

Stage::Stage(model::Scene first_scene, int sample_rate)
    : scene(std::move(first_scene)), engine_(sample_rate), device_(engine_.add_device("keys")) {
  // Tables are slow to build, so all stages share them.
  static engine::Assets loaded;
  assets_ = factory().load_assets(scene, loaded, library::Reach::library);
  loaded.tables.insert(assets_.tables.begin(), assets_.tables.end());
  commit();
}

void Stage::commit() { engine_.commit(scene, assets_); }

void Stage::set(std::string_view block, std::string_view path, const model::Value& value) {
  scene.find(block)->settings.edit(
      [&](model::Settings& settings) { settings.set(settings.table().find(path)->id, value); });
  commit();
}

void Stage::send(std::initializer_list<int> bytes) {
  device_->live.push(kAtOnce, std::vector<std::uint8_t>(bytes.begin(), bytes.end()));
}

Sound Stage::play(double seconds) {
  const int frames = static_cast<int>(std::lround(seconds * engine_.sample_rate()));
  Sound sound = Sound::silence(frames);
  const dsp::Stereo output{sound.left.data(), sound.right.data()};
  engine_.process({&output, 1}, frames);
  return sound;
}

Sound Stage::note(int key, int velocity, double seconds) {
  send({0x90, key, velocity});
  Sound sound = play(seconds);
  send({0x80, key, 0});
  return sound;
}

bool Stage::fall_silent(double most_seconds) {
  constexpr double kLookSeconds = 0.1;
  for (int look = 0; look * kLookSeconds < most_seconds; ++look) {
    play(kLookSeconds);
    if (statistics().silent) return true;
  }
  return false;
}

}  // namespace carillon::test
