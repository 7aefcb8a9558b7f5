#include "lv2/blueprint.h"

#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/midi/midi.h>
#include <lv2/options/options.h>
#include <lv2/port-props/port-props.h>
#include <lv2/resize-port/resize-port.h>
#include <lv2/state/state.h>
#include <lv2/time/time.h>
#include <lv2/worker/worker.h>

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <utility>

#include "lv2/port_facts.h"
#include "model/limits.h"
#include "model/spelling.h"

namespace carillon::lv2 {
namespace {

using Job = Port::Job;

/// Those that Unit passes, those that lilv adds around state, and those that only tell of the plug-in.
constexpr auto kSupportedFeatures = std::to_array<std::string_view>(
    {LV2_URID__map, LV2_URID__unmap, LV2_OPTIONS__options, LV2_WORKER__schedule,
     LV2_BUF_SIZE__boundedBlockLength, LV2_STATE__loadDefaultState, LV2_STATE__mapPath, LV2_STATE__freePath,
     LV2_STATE__threadSafeRestore, LV2_CORE__inPlaceBroken, LV2_CORE__hardRTCapable, LV2_CORE__isLive});

constexpr float kMostEventBytes = 1 << 24;

std::string missing_feature(const LilvPlugin* plugin) {
  const std::unique_ptr<LilvNodes, void (*)(LilvNodes*)> required(lilv_plugin_get_required_features(plugin),
                                                                  lilv_nodes_free);
  LILV_FOREACH(nodes, each, required.get()) {
    std::string feature = line_of(lilv_nodes_get(required.get(), each));
    if (std::ranges::find(kSupportedFeatures, feature) == kSupportedFeatures.end()) return feature;
  }
  return "";
}

Port control_input(const PortFacts& facts) {
  const std::string designation = facts.text(LV2_CORE__designation);
  if (designation == LV2_CORE__freeWheeling) return {Job::constant, 0};
  if (designation == LV2_CORE__enabled) return {Job::constant, 1};
  if (designation == LV2_TIME__beatsPerMinute) return {Job::tempo, 120};
  Port port{Job::control};
  port.highest_in_rates = facts.has(LV2_CORE__sampleRate) && facts.number(LV2_CORE__maximum);
  const bool strict = facts.has(LV2_PORT_PROPS__hasStrictBounds);
  if (strict || port.highest_in_rates) port.highest = facts.number(LV2_CORE__maximum).value_or(port.highest);
  if (strict) port.lowest = facts.number(LV2_CORE__minimum).value_or(port.lowest);
  return port;
}

/// Empty for a type that cannot be connected.
std::optional<Port> port_of(const PortFacts& facts) {
  const bool input = facts.is_a(LV2_CORE__InputPort);
  if (facts.is_a(LV2_CORE__ControlPort)) {
    if (input) return control_input(facts);
    const bool latency =
        facts.has(LV2_CORE__reportsLatency) || facts.text(LV2_CORE__designation) == LV2_CORE__latency;
    return Port{latency ? Job::latency : Job::meter};
  }
  if (facts.is_a(LV2_CORE__AudioPort)) {
    if (facts.has(LV2_CORE_PREFIX "isSideChain")) return Port{input ? Job::idle_in : Job::idle_out};
    return Port{input ? Job::audio_in : Job::audio_out};
  }
  if (facts.is_a(LV2_CORE__CVPort))
    return Port{input ? Job::idle_in : Job::idle_out, facts.number(LV2_CORE__default).value_or(0)};
  if (facts.is_a(LV2_ATOM__AtomPort) && facts.text(LV2_ATOM__bufferType) == LV2_ATOM__Sequence) {
    const float bytes = facts.number(LV2_RESIZE_PORT__minimumSize).value_or(0);
    return Port{
        .job = input ? Job::events_in : Job::events_out,
        .bytes = static_cast<std::size_t>(std::clamp<float>(bytes, kLeastEventBytes, kMostEventBytes)),
        .takes_midi = input && facts.supports(LV2_MIDI__MidiEvent),
        .takes_time = input && facts.supports(LV2_TIME__Position)};
  }
  return facts.has(LV2_CORE__connectionOptional) ? std::optional(Port()) : std::nullopt;
}

/// Returns the problem, if there is one.
std::string read_ports(Blueprint& blueprint) {
  model::PluginInfo& info = blueprint.info;
  std::set<std::string> symbols;
  for (std::uint32_t index = 0; index < lilv_plugin_get_num_ports(blueprint.plugin); ++index) {
    const PortFacts facts(*blueprint.world, blueprint.plugin, index);
    std::optional<Port> port = port_of(facts);
    if (!port)
      return "has a port, " + model::quote(facts.symbol()) + ", of a type that Carillon cannot connect";
    if (!symbols.insert(facts.symbol()).second) return "has two ports called " + model::quote(facts.symbol());
    if (port->job == Job::control) {
      if (info.controls.size() == model::kMaxPluginControls)
        return "has more than " + std::to_string(model::kMaxPluginControls) + " controls";
      port->initial = info.controls.emplace_back(facts.control()).initial;
      blueprint.port_of_control.push_back(index);
    }
    info.audio_inputs += port->job == Job::audio_in ? 1 : 0;
    info.audio_outputs += port->job == Job::audio_out ? 1 : 0;
    port->takes_midi = port->takes_midi && !std::exchange(info.midi_input, true);
    blueprint.ports.push_back(*port);
  }
  return info.audio_outputs == 0 ? "has no audio output" : "";
}

}  // namespace

Blueprint::Blueprint(std::shared_ptr<const World> its_world, const LilvPlugin* its_plugin)
    : world(std::move(its_world)), plugin(its_plugin) {
  std::tie(bundle, info.revision) = world->bundle_of(plugin);
  info.uri = lilv_node_as_string(lilv_plugin_get_uri(plugin));
  info.installed = true;
  if (!lilv_plugin_verify(plugin)) {
    info.problem = "has a description that cannot be read, in " + bundle.string();
    return;
  }
  info.name = line_of(Node(lilv_plugin_get_name(plugin)).get());
  binary = path_of(lilv_plugin_get_library_uri(plugin));
  has_default_state =
      lilv_world_ask(world->get(), lilv_plugin_get_uri(plugin), world->node(LV2_STATE__state), nullptr);
  info.problem = read_ports(*this);
  if (const std::string feature = missing_feature(plugin); !feature.empty())
    info.problem = "needs the feature <" + feature + ">, which Carillon does not have";
  if (std::error_code ignored; !std::filesystem::is_regular_file(binary, ignored))
    info.problem = "has no library in " + bundle.string();
}

Blueprint::~Blueprint() {
  const std::lock_guard lock(lilv_mutex());
  world.reset();
}

}  // namespace carillon::lv2
