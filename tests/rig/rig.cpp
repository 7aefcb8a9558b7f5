#include "rig/rig.h"

#include <algorithm>
#include <cmath>

#include "dsp/wavetable.h"
#include "model/path.h"
#include "model/validate.h"

namespace carillon::test {
namespace {

std::string full_path(const std::string& path) { return path.starts_with('/') ? path : "/part/main/" + path; }

}  // namespace

SettingList operator+(SettingList first, const SettingList& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

SettingList bare(const char* waveform) {
  return {{"voice/oscillator1/waveform", waveform},
          {"voice/filter/enabled", 0},
          {"voice/amp_env/attack", 0},
          {"voice/amp_env/decay", 0},
          {"voice/amp_env/sustain", 1},
          {"voice/amp_env/release", 0}};
}

SettingList soft_sine() {
  return bare("sine") + SettingList{{"voice/amp_env/attack", 0.005},
                                    {"voice/amp_env/decay", 0.005},
                                    {"voice/amp_env/release", 0.005}};
}

model::Patch patch_of(const SettingList& settings) {
  model::Scene scene;
  scene.add(model::BlockType::poly_synth, "main");
  for (const auto& [path, value] : settings)
    model::set(scene, model::resolve(scene, full_path(path)), value, model::OutOfRange::refuse);
  return *scene.blocks.front().settings;
}

Recording& Recording::operator+=(const Recording& more) {
  left.insert(left.end(), more.left.begin(), more.left.end());
  right.insert(right.end(), more.right.begin(), more.right.end());
  return *this;
}

Recording record(engine::Engine& engine, int frames, int period, engine::WorkClock work_clock) {
  Recording recording{std::vector<float>(frames), std::vector<float>(frames)};
  for (int done = 0; done < frames; done += period) {
    const dsp::Stereo out{recording.left.data() + done, recording.right.data() + done};
    engine.process({&out, 1}, std::min(period, frames - done), work_clock);
  }
  return recording;
}

Rig::Rig(const SettingList& settings, const RigOptions& options)
    : engine(options.sample_rate, options.simd), period(options.period) {
  scene.add(model::BlockType::output, "out");
  add_part("main", {}, 0);
  queue();
  set(settings);
}

void Rig::set(const SettingList& settings) {
  engine.absorb(scene);
  for (const auto& [path, value] : settings)
    model::set(scene, model::resolve(scene, full_path(path)), value, model::OutOfRange::refuse);
  commit();
}

void Rig::load(const SettingList& settings, std::string_view part) {
  scene.part(part).load_patch(patch_of(settings), "");
  commit();
}

Generation Rig::commit(const engine::CommitOptions& options) {
  model::validate(scene);
  return engine.commit(scene, assets, options);
}

void Rig::add_part(const std::string& name, const SettingList& settings, int channel) {
  model::Block& part = scene.add(model::BlockType::poly_synth, name);
  part.load_patch(patch_of(settings), "");
  scene.connect(part.id, scene.find("out")->id);
  scene.routes.edit([&](auto& routes) { routes.push_back({.part = name, .channel = channel}); });
}

void Rig::insert(model::BlockType type, const std::string& name) {
  const model::BlockId effect = scene.add(type, name).id;
  const model::BlockId out = scene.find("out")->id;
  scene.connections.edit([&](auto& connections) {
    for (model::Connection& connection : connections) {
      if (connection.to.block == out) connection.to.block = effect;
    }
  });
  scene.connect(effect, out);
}

void Rig::wire(const std::vector<std::string>& chain) {
  engine.absorb(scene);
  scene.connections = {};
  for (std::size_t link = 1; link < chain.size(); ++link)
    scene.connect(scene.find(chain[link - 1])->id, scene.find(chain[link])->id);
  commit();
}

void Rig::add_table(const std::string& name, std::span<const float> samples) {
  assets.tables[{name}] = std::make_shared<dsp::Wavetable>(samples, dsp::Wavetable::kFrameSize);
}

midi::DeviceQueue& Rig::queue(const std::string& device) {
  if (!queues_.contains(device)) queues_[device] = engine.add_device(device);
  return *queues_[device];
}

void Rig::play(std::string_view hex, int delay, const std::string& device) {
  queue(device).live.push(engine.frame() + delay, hex_bytes(hex));
}

void Rig::note_on(int key, int velocity, int delay) {
  const std::array<std::uint8_t, 3> bytes{0x90, static_cast<std::uint8_t>(key),
                                          static_cast<std::uint8_t>(velocity)};
  queue().live.push(engine.frame() + delay, bytes);
}

Recording Rig::run_frames(int frames) { return record(engine, frames, period, work_clock); }

Recording Rig::run(double seconds) {
  return run_frames(static_cast<int>(std::lround(seconds * engine.sample_rate())));
}

bool Rig::falls_silent() {
  run(1);
  const Recording after = run(0.01);
  const auto zero = [](float sample) { return sample == 0; };
  return engine.statistics().voices == 0 && std::all_of(after.left.begin(), after.left.end(), zero) &&
         std::all_of(after.right.begin(), after.right.end(), zero);
}

double Rig::get(const std::string& path) {
  engine.absorb(scene);
  return std::get<double>(model::get(scene, model::resolve(scene, full_path(path))));
}

}  // namespace carillon::test
