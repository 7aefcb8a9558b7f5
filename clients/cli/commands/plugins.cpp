// LV2 plug-ins: what is installed on the server, and putting one to work.
#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/json.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

v1::Plugins plugins_named(Client& client, const std::string& uri) {
  v1::Request request;
  request.mutable_list_plugins()->set_uri(uri);
  return client.ask(request).plugins();
}

void list_plugins(Client& client, const Arguments& arguments) {
  const v1::Plugins found = plugins_named(client, "");
  if (arguments.json()) return print_json(json_array_of(found.plugins()));
  std::vector<Row> rows{{"URI", "NAME", "PLAYS AS"}};
  for (const v1::Plugin& plugin : found.plugins()) {
    rows.push_back({plugin.uri(), plugin.name(),
                    plugin.problem().empty() ? plugin.role() : "nothing: it " + plugin.problem()});
  }
  print_table(rows);
}

std::string role_in_words(const v1::Plugin& plugin) {
  if (!plugin.problem().empty()) return "nothing: it " + plugin.problem();
  if (plugin.role() == "generator") return "generator: a part, with one instance for each voice";
  if (plugin.role() == "instrument") return "instrument: a part that is sent MIDI";
  if (plugin.role() == "free_running") return "free_running: a part that gets no notes";
  return plugin.role() + ": a block of type lv2";
}

void show_plugin(Client& client, const Arguments& arguments) {
  if (arguments.text("URI").empty()) throw WrongUsage("the URI is empty");
  const v1::Plugin plugin = plugins_named(client, arguments.text("URI")).plugins(0);
  if (arguments.json()) return print_json(to_json(plugin));
  std::vector<Row> facts{{"name", plugin.name()},
                         {"plays as", role_in_words(plugin)},
                         {"ports", count_of(plugin.audio_inputs(), "audio input") + ", " +
                                       count_of(plugin.audio_outputs(), "audio output") +
                                       (plugin.midi_input() ? ", MIDI input" : "")}};
  if (plugin.role() == "generator") {
    for (const Row& row : {Row{"gate", plugin.gate()}, Row{"freq", plugin.freq()}, Row{"vel", plugin.vel()}})
      facts.push_back({row[0], row[1].empty() ? "-" : row[1]});
  }
  print_table(facts);
  if (plugin.controls().empty()) return;
  print_line("");
  print_parameters({plugin.controls().begin(), plugin.controls().end()});
}

void load_plugin(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  std::vector<std::pair<std::string, Json>> patch{
      {"lv2", json_object({{"uri", to_json(arguments.text("URI"))}})}};
  if (arguments.has("--voices"))
    patch.emplace_back("polyphony",
                       json_object({{"max_voices", {std::to_string(arguments.integer("--voices"))}}}));
  v1::LoadPatch& load = *commit.add_changes()->mutable_load_patch();
  load.set_part(arguments.text("--part"));
  load.mutable_patch()->set_json(json_object(patch).text);
}

void reload_plugins(Client& /*client*/, const Arguments& /*arguments*/, v1::Commit& commit) {
  commit.add_changes()->mutable_reload_plugins();
}

}  // namespace

std::vector<Command> plugin_commands() {
  const Argument uri{"URI", "As `plugin list` shows it"};
  return {
      {"plugin list", "List the LV2 plug-ins that the server can find", {}, list_plugins},
      {"plugin show", "Show how a plug-in would be played, and its controls", {uri}, show_plugin},
      {"plugin load",
       "Have a part play a plug-in, with its default settings",
       {uri,
        {"[--part PART]", "The first part if left out", Hint::part},
        {"[--voices N]", "For a generator; 1 if left out"}},
       nullptr,
       load_plugin},
      {"plugin reload",
       "Load anew the scene's plug-ins that were rebuilt, missing or held back",
       {},
       nullptr,
       reload_plugins},
  };
}

}  // namespace carillon::cli
