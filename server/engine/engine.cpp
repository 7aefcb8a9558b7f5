#include "engine/engine.h"

#include <algorithm>

#include "dsp/mixing.h"
#include "engine/compiler.h"
#include "model/error.h"
#include "model/spelling.h"

namespace carillon::engine {

struct Engine::Sides {
  dsp::SimdTarget simd;
  std::atomic<int> sample_rate{0};
  Bridge bridge;
  rt::Keeper keeper;
  std::vector<NamedQueue> devices;
  midi::DeviceId last_device = 0;
  MidiOutputs midi_outputs;
  std::unique_ptr<Performer> performer;
  std::unique_ptr<Compiler> compiler;

  Generation publish(const model::Scene& scene, const Assets& assets, const CommitOptions& options) {
    auto snapshot = compiler->compile(scene, assets, devices, bridge.handover.next_generation(),
                                      options.release_removed_parts);
    const Generation generation = bridge.handover.publish(std::move(snapshot), options.due);
    collect();
    return generation;
  }

  void publish_devices() { publish(model::Scene(compiler->scene()), compiler->assets(), {}); }

  void collect() {
    bridge.handover.collect();
    midi_outputs.collect(bridge.handover.acknowledged());
    keeper.collect();
  }

  /// Builds both sides anew around a scene.
  void start(int rate, const model::Scene& scene, const Assets& assets) {
    bridge.handover.abandon();
    bridge.panic_due.store(rt::kNever);
    Compiler::Heirlooms heirlooms = compiler != nullptr ? compiler->bequeath() : Compiler::Heirlooms();
    compiler.reset();
    performer = std::make_unique<Performer>(bridge, rate);
    midi_outputs.restart(performer->cursor().now, rate);
    compiler = std::make_unique<Compiler>(*performer, keeper, midi_outputs, rate, simd);
    compiler->inherit(std::move(heirlooms));
    keeper.collect();
    sample_rate.store(rate);
    publish(scene, assets, {});
  }
};

Engine::Engine(int sample_rate, std::optional<dsp::SimdTarget> simd) : sides_(std::make_unique<Sides>()) {
  sides_->simd = simd.value_or(dsp::available_simd_targets().back());
  dsp::peak(nullptr, 0);  // The first call looks at the processor, which is not for the audio thread to do.
  sides_->start(sample_rate, {}, {});
}

Engine::~Engine() = default;

Generation Engine::commit(const model::Scene& scene, const Assets& assets, const CommitOptions& options) {
  return sides_->publish(scene, assets, options);
}

std::shared_ptr<midi::DeviceQueue> Engine::add_device(const std::string& name) {
  std::vector<NamedQueue>& devices = sides_->devices;
  if (std::any_of(devices.begin(), devices.end(),
                  [&](const NamedQueue& device) { return device.name == name; })) {
    throw Error(ErrorCode::conflict, "there is already a device " + model::quote(name));
  }
  if (devices.size() == model::kMaxDevices) {
    throw Error(ErrorCode::limit, "cannot open " + model::quote(name) + ": at most " +
                                      std::to_string(model::kMaxDevices) + " devices can be open");
  }
  devices.push_back({++sides_->last_device, name, std::make_shared<midi::DeviceQueue>()});
  sides_->publish_devices();
  return devices.back().queue;
}

void Engine::remove_device(const std::string& name) {
  if (std::erase_if(sides_->devices, [&](const NamedQueue& device) { return device.name == name; }) > 0)
    sides_->publish_devices();
}

std::vector<MidiOutput> Engine::midi_outputs() const { return sides_->midi_outputs.list(); }

std::shared_ptr<midi::OutputQueue> Engine::pin_midi_output(const std::string& name) {
  return sides_->midi_outputs.pin(name);
}

std::vector<Move> Engine::absorb(model::Scene& scene) {
  std::vector<Move> moves;
  Reports& reports = sides_->bridge.reports;
  for (std::size_t waiting = reports.size(); waiting > 0; --waiting) {
    std::optional<Move> move = sides_->compiler->absorb(*reports.front(), scene);
    reports.pop();
    const auto same = [&](const Move& each) {
      return each.block == move->block && each.parameter == move->parameter;
    };
    if (move && std::none_of(moves.begin(), moves.end(), same)) moves.push_back(std::move(*move));
  }
  sides_->compiler->absorb_plugin_states(scene, moves);
  return moves;
}

std::string Engine::plugin_problem(std::string_view block) const {
  return sides_->compiler->plugin_problem(block);
}

std::optional<HeardController> Engine::heard_controller() {
  const Heard heard = sides_->bridge.heard.exchange({});
  for (const NamedQueue& device : sides_->devices) {
    if (device.id != heard.device) continue;
    return HeardController{device.name, heard.channel + 1, heard.number,
                           heard.nrpn ? model::CcMode::nrpn : model::CcMode::absolute};
  }
  return std::nullopt;
}

void Engine::collect() { sides_->collect(); }

void Engine::panic(Frame frame) { sides_->bridge.panic_due.store(frame, std::memory_order_release); }

void Engine::restart(int sample_rate) {
  for (const NamedQueue& device : sides_->devices) {
    for (midi::EventQueue* queue : {&device.queue->live, &device.queue->ahead}) {
      for (std::size_t waiting = queue->fill(); waiting > 0; --waiting) queue->pop();
    }
  }
  Counters& counters = sides_->bridge.counters;
  counters.voices.store(0);
  counters.held_notes.store(0);
  counters.silent.store(true);
  sides_->start(sample_rate, model::Scene(sides_->compiler->scene()), Assets(sides_->compiler->assets()));
}

std::vector<Meter> Engine::read_meters() { return sides_->compiler->read_meters(); }

Generation Engine::acknowledged() const noexcept { return sides_->bridge.handover.acknowledged(); }

Frame Engine::frame() const noexcept { return sides_->bridge.counters.frame.load(std::memory_order_acquire); }

int Engine::sample_rate() const noexcept { return sides_->sample_rate.load(); }

dsp::SimdTarget Engine::simd() const noexcept { return sides_->simd; }

Statistics Engine::statistics() const noexcept {
  const Counters& now = sides_->bridge.counters;
  return {now.voices,       now.peak_voices,    now.held_notes, now.notes,  now.steals,   now.shed_voices,
          now.block_resets, now.latency_frames, now.tempo,      now.silent, now.midi_sent};
}

rt::Crew& Engine::crew() noexcept { return sides_->bridge.crew; }

void Engine::set_transport_tempo(std::optional<float> beats_a_minute) noexcept {
  sides_->performer->set_transport_tempo(beats_a_minute);
}

void Engine::process(std::span<const dsp::Stereo> outputs, int frames, WorkClock work_clock) noexcept {
  sides_->performer->process(outputs, frames, work_clock);
}

}  // namespace carillon::engine
