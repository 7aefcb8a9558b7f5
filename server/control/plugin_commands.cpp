// What is installed, and how each plug-in would be played.
#include "control/commands.h"
#include "control/core.h"
#include "control/messages.h"
#include "lv2/host.h"
#include "model/path.h"

namespace carillon::control::commands {
namespace {

void add_controls(const model::PluginPointer& plugin, v1::Plugin& out) {
  // A scene of one block, so that the controls read as they would in any.
  model::Scene scene;
  model::Block& block = scene.add(
      plugin->role() == model::PluginRole::effect ? model::BlockType::lv2 : model::BlockType::poly_synth,
      "x");
  block.settings = model::Settings(plugin);
  for (const model::Parameter& parameter : plugin->table().parameters().subspan(plugin->first_control())) {
    v1::Parameter& control = *out.add_controls();
    to_message(scene, {model::path_of(scene, {0, &parameter}), {0, &parameter}}, control);
    control.set_path(parameter.path);
  }
  const auto name = [&](std::optional<std::size_t> index, std::string& symbol) {
    if (index) symbol = plugin->info().controls[*index].symbol;
  };
  name(plugin->note_controls().freq, *out.mutable_freq());
  name(plugin->note_controls().gate, *out.mutable_gate());
  name(plugin->note_controls().vel, *out.mutable_vel());
}

void describe_plugin(const model::PluginInfo& info, bool with_controls, v1::Plugin& out) {
  const auto plugin = model::Plugin::make(info, {.as_effect = info.audio_inputs > 0});
  out.set_uri(as_utf8(info.uri));
  out.set_name(info.name);
  out.set_problem(as_utf8(info.problem));
  if (info.problem.empty()) out.set_role(std::string(model::name_of(plugin->role())));
  out.set_audio_inputs(info.audio_inputs);
  out.set_audio_outputs(info.audio_outputs);
  out.set_midi_input(info.midi_input);
  if (with_controls) add_controls(plugin, out);
}

}  // namespace

void list_plugins(Core& core, const CallPointer& call) {
  load_then(core, call, [&host = core.library.plugins(), &call = *call] {
    v1::Plugins& listing = *call.reply.mutable_plugins();
    const std::string& uri = call.request.list_plugins().uri();
    if (uri.empty()) {
      for (const model::PluginInfo& info : host.list()) describe_plugin(info, false, *listing.add_plugins());
      return;
    }
    model::check_plugin_uri(uri);
    const model::PluginInfo info = host.describe(uri);
    if (!info.installed) model::check_playable(info);
    describe_plugin(info, true, *listing.add_plugins());
  });
}

}  // namespace carillon::control::commands
