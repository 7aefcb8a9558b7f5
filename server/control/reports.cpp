#include "control/reports.h"

#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "control/core.h"
#include "control/messages.h"
#include "control/scene_edits.h"
#include "control/scene_warnings.h"
#include "rt/output_tap.h"

namespace carillon::control {
namespace {

void mark_if_waiting(const Rig& rig, v1::Route& route) {
  route.set_waiting(std::none_of(rig.devices().begin(), rig.devices().end(), [&](const auto& device) {
    return model::device_matches(route.device(), device.first);
  }));
  if (route.output().empty()) return;
  const auto output = rig.midi_outputs().find(route.output());
  route.set_output_waiting(output == rig.midi_outputs().end() || !output->second.present);
}

void report_audio(const io::JackStatus& jack, bool running, v1::Status& status) {
  status.set_audio(running ? v1::Status::AUDIO_RUNNING : v1::Status::AUDIO_WAITING);
  status.set_sample_rate(running ? jack.sample_rate : 0);
  status.set_period(running ? jack.period : 0);
  status.set_load(std::min(1.0F, jack.load.mean));
  status.set_worst_load(jack.load.worst);
  status.set_load_sum(jack.load.sum);
  status.set_xruns(jack.xruns);
  std::uint64_t periods = 0;
  for (std::size_t bucket = 0; bucket < io::kLoadBounds.size(); ++bucket) {
    periods += jack.load.histogram[bucket];
    v1::LoadBucket& out = *status.add_load_histogram();
    out.set_up_to(io::kLoadBounds[bucket]);
    out.set_periods(periods);
  }
  status.set_periods(periods + jack.load.histogram.back());

  v1::Jack& out = *status.mutable_jack();
  out.set_server(as_utf8(jack.server));
  out.set_client(as_utf8(jack.client_name));
  if (!running)
    out.set_waiting_reason(jack.running ? "the JACK server has stopped asking for audio"
                                        : as_utf8(jack.waiting_for));
  out.set_realtime(jack.realtime_priority > 0);
  out.set_priority(jack.realtime_priority);
  out.set_threads(jack.threads);
  out.set_restarts(jack.connections - (jack.running && jack.connections > 0 ? 1 : 0));
  for (const io::JackPortStatus& port : jack.ports) {
    v1::JackPort& listed = *out.add_ports();
    listed.set_name(as_utf8(jack.client_name + ":" + port.name));
    listed.set_output(port.name.starts_with("out_"));
    listed.set_midi_output(port.name == "midi_out");
    for (const std::string& connection : port.connections) listed.add_connections(as_utf8(connection));
  }
}

void report_engine(const engine::Engine& engine, v1::Status& status) {
  const engine::Statistics statistics = engine.statistics();
  status.set_frame(engine.frame());
  status.set_simd(std::string(dsp::name_of(engine.simd())));
  status.set_latency_frames(statistics.latency_frames);
  status.set_tempo(statistics.tempo);
  status.set_voices(statistics.voices);
  status.set_peak_voices(statistics.peak_voices);
  status.set_held_notes(statistics.held_notes);
  status.set_notes(statistics.notes);
  status.set_steals(statistics.steals);
  status.set_shed_voices(statistics.shed_voices);
  status.set_block_resets(statistics.block_resets);
}

void report_output(const std::string& name, const Rig::MidiOutput& output, v1::MidiOutput& out) {
  out.set_name(as_utf8(name));
  out.set_present(output.present);
  out.set_error(as_utf8(output.error));
  out.set_looped(output.looped);
  if (!output.queue) return;
  out.set_used(true);
  out.set_fill(output.queue->fill());
  out.set_sent(output.queue->taken());
  out.set_dropped(output.queue->dropped());
}

void report_signal_path(Core& core, v1::Status& status) {
  v1::Devices devices;
  report(core, devices);
  status.mutable_devices()->Swap(devices.mutable_devices());
  status.mutable_midi_outputs()->Swap(devices.mutable_outputs());

  const model::Scene& scene = core.live.scene();
  for (const model::Route& route : *scene.routes) {
    v1::Route& out = *status.add_routes();
    to_message(route, out);
    mark_if_waiting(core.rig, out);
  }
  for (const model::Block& block : scene.blocks) {
    if (!block.is_part()) continue;
    const auto leads_here = [&](const model::Route& route) { return route.part == block.name; };
    if (std::none_of(scene.routes->begin(), scene.routes->end(), leads_here))
      status.add_unrouted_parts(block.name);
    if (!reaches_output(scene, block.id)) status.add_unconnected_parts(block.name);
  }
}

/// Reads /proc and /sys, which are not on a disk.
void report_host(const Core& core, v1::Host& host) {
  host.set_realtime_limit(core.realtime.priority_limit);
  host.set_memory_lock_limit(
      core.memory_lock.limit_bytes ? static_cast<std::int64_t>(*core.memory_lock.limit_bytes) : -1);
  host.set_memory_locked(core.memory_lock.locked);
  host.set_memory_lock_error(core.memory_lock.problem);
  const io::SequencerStatus sequencer = core.rig.sequencer().status();
  host.set_sequencer(sequencer.available);
  host.set_sequencer_error(sequencer.problem);
  host.set_cpu_governor(io::cpu_governor());
  std::uint64_t mapped_pages = 0;
  std::uint64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  host.set_resident_bytes(resident_pages * sysconf(_SC_PAGESIZE));
}

}  // namespace

std::vector<model::NamedAddress> addresses_at(const model::Scene& scene, const std::string& path) {
  if (const auto one = model::find_address(scene, path)) return {{path, *one}};
  return model::addresses_under(scene, path);
}

void report(const model::Scene& scene, const std::string& path, v1::Values& values) {
  for (const model::NamedAddress& each : addresses_at(scene, path))
    to_message(scene, each, *values.add_values());
}

void report(const model::Scene& scene, const std::string& path, v1::Parameters& parameters) {
  for (const model::NamedAddress& each : addresses_at(scene, path))
    to_message(scene, each, *parameters.add_parameters());
}

void report(Core& core, v1::Structure& structure) {
  to_message(core.live.scene(), structure);
  for (v1::Block& block : *structure.mutable_blocks())
    block.set_problem(plugin_problem(core, *core.live.scene().find(block.name())));
  for (v1::Route& route : *structure.mutable_routes()) mark_if_waiting(core.rig, route);
}

void report(Core& core, v1::Devices& devices) {
  const auto add = [&](const std::string& name) -> v1::Device& {
    v1::Device& out = *devices.add_devices();
    out.set_name(as_utf8(name));
    out.set_capacity(midi::EventQueue::kCapacity);
    std::set<std::string> parts{""};
    std::set<std::string> outputs{""};
    for (const model::Route& route : *core.live.scene().routes) {
      if (!model::device_matches(route.device, name)) continue;
      if (parts.insert(route.part).second) out.add_parts(route.part);
      if (outputs.insert(route.output).second) out.add_outputs(route.output);
    }
    return out;
  };
  for (const auto& [name, device] : core.rig.devices()) {
    v1::Device& out = add(name);
    out.set_open(true);
    out.set_present(true);
    out.set_fill(device.queue->fill());
    out.set_received(device.queue->received());
    out.set_dropped(device.queue->dropped());
  }
  for (const std::string& name : core.rig.closed()) add(name).set_present(core.rig.is_present(name));
  for (const auto& [name, output] : core.rig.midi_outputs())
    report_output(name, output, *devices.add_outputs());
}

void report(Core& core, v1::Load& load) {
  const io::JackStatus jack = core.rig.jack().status();
  load.set_running(core.rig.running());
  load.set_load(std::min(1.0F, jack.load.mean));
  load.set_worst_load(jack.load.worst);
  load.set_xruns(jack.xruns);
  load.set_voices(core.rig.engine().statistics().voices);
}

void report(Core& core, v1::Status& status) {
  report_audio(core.rig.jack().status(), core.rig.running(), status);
  report_engine(core.rig.engine(), status);
  status.set_tapped_frames(core.rig.jack().tap().written());
  report_signal_path(core, status);
  report_host(core, *status.mutable_host());

  status.set_generation(core.live.generation());
  status.set_commits(core.live.generation() - 1);
  status.set_refusals(core.refusals);
  status.set_waiting_commits(core.timeline.waiting_commits());
  status.set_undo_steps(core.committer.history().steps(Direction::undo));
  status.set_redo_steps(core.committer.history().steps(Direction::redo));
  status.set_clients(std::count_if(core.clients.begin(), core.clients.end(),
                                   [](const auto& client) { return client->admitted && !client->closed; }));
  status.set_saved(core.saved.saved() && core.saved_serial == core.live.serial());
  status.set_save_error(as_utf8(core.saved.error()));
  for (const std::string& warning : core.warnings) status.add_warnings(as_utf8(warning));
  for (const std::string& warning : scene_warnings(core)) status.add_warnings(warning);

  v1::Endpoints& endpoints = *status.mutable_endpoints();
  endpoints.set_socket(as_utf8(core.endpoints.socket));
  endpoints.set_listen(core.endpoints.listen);
  endpoints.set_osc_port(core.endpoints.osc_port);
  endpoints.set_rpc_port(core.endpoints.rpc_port);
  endpoints.set_http_port(core.endpoints.http_port);
  status.set_state_dir(as_utf8(core.saved.folder().string()));
  status.set_version(CARILLON_VERSION);
  status.set_uptime_seconds(std::chrono::duration<double>(Clock::now() - core.started).count());
}

}  // namespace carillon::control
