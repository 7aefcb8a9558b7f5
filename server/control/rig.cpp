#include "control/rig.h"

#include <algorithm>
#include <array>
#include <utility>

#include "io/log.h"
#include "io/service.h"
#include "model/error.h"
#include "model/spelling.h"

namespace carillon::control {
namespace {

/// Several times the longest period, 8,192 frames at 22.05 kHz.
constexpr std::chrono::seconds kStall{2};
constexpr std::array kBuiltInDevices{kJackDevice, kOscDevice, kRpcDevice};

bool is_built_in(const std::string& name) {
  return std::find(kBuiltInDevices.begin(), kBuiltInDevices.end(), name) != kBuiltInDevices.end();
}

void tell_service_manager(const io::JackStatus& jack) {
  io::notify_status(jack.running ? "Playing at " + std::to_string(jack.sample_rate) + " Hz"
                                 : "Waiting for JACK");
}

}  // namespace

Rig::Rig() : engine_(kRateBeforeJack) {}

void Rig::start(const io::JackOptions& options, std::set<std::string> closed, const io::Post& post) {
  closed_ = std::move(closed);
  jack_ = std::make_unique<io::JackDriver>(options, engine_, clock_, midi_sent_, post, [this] {
    midi_sent_.ring();  // The engine has restarted, and asked each output to end its notes.
    tell_service_manager(jack_->status());
  });
  jack_->set_output_count(outputs_);
  tell_service_manager(jack_->status());
  sequencer_ =
      std::make_unique<io::Sequencer>(options.client_name, clock_, midi_sent_, post,
                                      io::DeviceHooks{[this](const std::string& name) { return add(name); },
                                                      [this](const std::string& name) { remove(name); }});
  for (const char* name : kBuiltInDevices) {
    if (!closed_.contains(name)) add(name);
  }
  for (const std::string& name : closed_) {
    if (!is_built_in(name)) sequencer_->set_open(name, false);
  }
  follow_midi_outputs();
}

Generation Rig::commit(const model::Scene& scene, const engine::Assets& assets,
                       const engine::CommitOptions& options) {
  const Generation generation = engine_.commit(scene, assets, options);
  outputs_ = std::count_if(scene.blocks.begin(), scene.blocks.end(),
                           [](const model::Block& block) { return block.type == model::BlockType::output; });
  if (jack_) jack_->set_output_count(outputs_);
  follow_midi_outputs();
  return generation;
}

void Rig::tick(TimePoint now) {
  engine_.collect();
  if (jack_->periods() != periods_ || !jack_->running()) last_advance_ = now;
  periods_ = jack_->periods();
  const bool was_stalled = std::exchange(stalled_, now - last_advance_ > kStall);
  if (stalled_ && !was_stalled) {  // No note-off gets through until the audio thread runs again.
    for (const engine::MidiOutput& output : engine_.midi_outputs()) output.queue->release_all();
    midi_sent_.ring();
  }
  follow_midi_outputs();

  std::uint64_t dropped = 0;
  for (const auto& [name, device] : devices_) dropped += device.queue->dropped();
  for (const auto& [name, output] : midi_outputs_) dropped += output.queue ? output.queue->dropped() : 0;
  if (dropped > 0 && dropped_ == 0) io::log::warn("MIDI events were dropped; `carillon status` shows whose");
  if (dropped != dropped_) ++devices_serial_;
  dropped_ = dropped;
}

void Rig::play_live(const std::string& device, Frame frame, std::span<const std::uint8_t> bytes) {
  const auto found = devices_.find(device);
  if (found == devices_.end() || !jack_->running()) return;
  found->second.last_live = std::max(found->second.last_live, frame);
  found->second.queue->live.push(found->second.last_live, bytes);
}

void Rig::play_ahead(const std::string& device, Frame frame, std::span<const std::uint8_t> bytes) {
  const auto found = devices_.find(device);
  if (found == devices_.end() || !jack_->running()) return;
  found->second.last_ahead = std::max(found->second.last_ahead, frame);
  found->second.queue->ahead.push(found->second.last_ahead, bytes);
}

void Rig::panic() {
  Frame frame = clock_.stamp();
  for (const auto& [name, device] : devices_) frame = std::max({frame, device.last_live, device.last_ahead});
  engine_.panic(frame);
}

bool Rig::is_present(const std::string& name) const {
  const auto plugged_in = sequencer_->status().devices;
  return is_built_in(name) || std::ranges::count(plugged_in, name) > 0;
}

void Rig::set_open(const std::string& name, bool open) {
  if (!is_present(name) && !closed_.contains(name)) {
    std::vector<std::string> known(closed_.begin(), closed_.end());
    for (const auto& each : devices_) known.push_back(each.first);
    throw Error(ErrorCode::not_found,
                "there is no device " + model::quote(name) + model::did_you_mean(name, known));
  }
  if (!is_built_in(name)) {
    sequencer_->set_open(name, open);
  } else if (open != devices_.contains(name)) {
    open ? static_cast<void>(add(name)) : remove(name);
  }
  if (open) {
    closed_.erase(name);
  } else {
    closed_.insert(name);
  }
  ++devices_serial_;
}

void Rig::remove_devices() {
  while (!devices_.empty()) remove(std::string(devices_.begin()->first));
}

void Rig::reset_dropped() {
  for (const auto& [name, device] : devices_) device.queue->reset_dropped();
  for (const engine::MidiOutput& output : engine_.midi_outputs()) output.queue->reset_dropped();
}

void Rig::follow_midi_outputs() {
  if (!sequencer_) return;
  std::vector<engine::MidiOutput> wanted = engine_.midi_outputs();
  std::map<std::string, MidiOutput> outputs{{kJackDevice, {.present = running()}}};
  for (const auto& [name, error] : sequencer_->outputs()) outputs[name] = {.present = true, .error = error};
  for (const auto& [name, queue] : wanted) {
    outputs[name].queue = queue;
    outputs[name].looped = queue->looped();
    const auto before = midi_outputs_.find(name);
    if (outputs[name].looped && (before == midi_outputs_.end() || !before->second.looped)) {
      io::log::warn("a device returns what is sent to the MIDI output '" + name +
                    "', so it is cut off from there; turn off its thru, or narrow the route");
    }
  }
  if (outputs == midi_outputs_) return;
  midi_outputs_ = std::move(outputs);
  ++devices_serial_;
  std::erase_if(wanted, [](const engine::MidiOutput& output) { return output.name == kJackDevice; });
  sequencer_->set_outputs(std::move(wanted));
}

std::shared_ptr<midi::DeviceQueue> Rig::add(const std::string& name) {
  auto queue = engine_.add_device(name);
  devices_[name] = {queue};
  ++devices_serial_;
  if (name == kJackDevice) jack_->set_midi_queue(queue);
  return queue;
}

void Rig::remove(const std::string& name) {
  if (name == kJackDevice) jack_->set_midi_queue(nullptr);
  engine_.remove_device(name);
  devices_.erase(name);
  ++devices_serial_;
}

}  // namespace carillon::control
