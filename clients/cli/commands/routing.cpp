// Where MIDI goes: routes to parts and outputs, controllers to parameters, and program changes to patches.
#include <strings.h>
#include <unistd.h>

#include <algorithm>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/input.h"
#include "cli/json.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

using std::to_string;

std::string channel_text(int channel) { return channel == 0 ? "all" : to_string(channel); }

/// The two ends of "LO-HI", or one value twice. The dash in a key such as "C-1" does not divide them.
std::pair<std::string, std::string> ends_of(const std::string& range) {
  const std::size_t dash = range.find('-', range.find_first_of("0123456789"));
  return {range.substr(0, dash), range.substr(dash + 1)};
}

/// A range past 127 is the server's to refuse, as it is for every other client.
int range_end(const std::string& text) {
  const bool digits =
      !text.empty() && text.size() <= 4 && text.find_first_not_of("0123456789") == std::string::npos;
  return digits ? std::stoi(text) : parse_key(text);
}

void add_route(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  if (arguments.has("--part") == arguments.has("--output"))
    throw WrongUsage("route add needs either --part PART or --output OUTPUT");
  v1::Route& route = *commit.add_changes()->mutable_add_route();
  route.set_device(arguments.text("--device"));
  route.set_part(arguments.text("--part"));
  route.set_output(arguments.text("--output"));
  route.set_output_channel(arguments.integer("--output-channel"));
  route.set_channel(arguments.integer("--channel"));
  route.set_transpose(arguments.integer("--transpose"));
  if (arguments.has("--keys")) {
    const auto [low, high] = ends_of(arguments.text("--keys"));
    route.set_note_low(range_end(low));
    route.set_note_high(range_end(high));
  }
  if (arguments.has("--velocities")) {
    const auto [low, high] = ends_of(arguments.text("--velocities"));
    Arguments ends;
    ends.put("--velocities", {low});
    route.set_velocity_low(ends.integer("--velocities"));
    ends.put("--velocities", {high});
    route.set_velocity_high(ends.integer("--velocities"));
  }
}

void remove_route(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  commit.add_changes()->set_remove_route(arguments.id("ID"));
}

void clear_routes(Client& /*client*/, const Arguments& /*arguments*/, v1::Commit& commit) {
  commit.add_changes()->mutable_clear_routes();
}

std::string destination_text(const v1::Route& route) {
  if (route.output().empty()) return route.part();
  const int channel = route.output_channel();
  return "output " + route.output() + (channel == 0 ? "" : ", channel " + to_string(channel));
}

std::string waiting_text(const v1::Route& route) {
  if (route.waiting()) return "waiting for the device";
  return route.output_waiting() ? "waiting for the output" : "";
}

void list_routes(Client& client, const Arguments& arguments) {
  const v1::Structure structure = client.structure();
  if (arguments.json()) return print_json(json_array_of(structure.routes()));
  std::vector<Row> rows{{"ID", "DEVICE", "PART", "CHANNEL", "KEYS", "VELOCITIES", "TRANSPOSE"}};
  for (const v1::Route& route : structure.routes()) {
    const bool all_keys = route.note_low() == 0 && route.note_high() == 127;
    rows.push_back({to_string(route.id()), route.device(), destination_text(route),
                    channel_text(route.channel()),
                    all_keys ? "all" : key_name(route.note_low()) + "-" + key_name(route.note_high()),
                    to_string(route.velocity_low()) + "-" + to_string(route.velocity_high()),
                    to_string(route.transpose()), waiting_text(route)});
  }
  print_table(rows);
}

/// In the order of their numbers.
std::vector<std::string> mode_words() {
  std::vector<std::string> words(v1::CcMap::Mode_ARRAYSIZE);
  for (std::size_t mode = 0; mode < words.size(); ++mode) {
    words[mode] = enum_word(v1::CcMap::Mode_descriptor(), static_cast<int>(mode));
  }
  return words;
}

v1::CcMap cc_map_in(const Arguments& arguments) {
  v1::CcMap map;
  map.set_path(arguments.text("PATH"));
  map.set_device(arguments.text("--device"));
  map.set_channel(arguments.integer("--channel"));
  map.set_cc(arguments.integer("--cc"));
  map.set_soft_takeover(arguments.has("--soft-takeover"));
  map.set_echo(arguments.has("--echo"));
  map.set_echo_to(arguments.text("--echo-to"));
  if (arguments.has("--min")) map.set_min(arguments.number("--min"));
  if (arguments.has("--max")) map.set_max(arguments.number("--max"));
  if (arguments.has("--mode")) {
    const std::vector<std::string> words = mode_words();
    const std::string typed = arguments.text("--mode");
    const auto found = std::ranges::find_if(
        words, [&](const std::string& word) { return strcasecmp(word.c_str(), typed.c_str()) == 0; });
    if (found == words.end()) throw WrongUsage("--mode is one of " + joined(words) + ", not " + quote(typed));
    map.set_mode(static_cast<v1::CcMap::Mode>(found - words.begin()));
  }
  return map;
}

void add_cc_map(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  *commit.add_changes()->mutable_add_cc_map() = cc_map_in(arguments);
}

void remove_cc_map(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  commit.add_changes()->set_remove_cc_map(arguments.id("ID"));
}

void clear_cc_maps(Client& /*client*/, const Arguments& /*arguments*/, v1::Commit& commit) {
  commit.add_changes()->mutable_clear_cc_maps();
}

std::string manner_text(const v1::CcMap& map) {
  std::vector<std::string> words;
  if (map.soft_takeover()) words.emplace_back("soft takeover");
  if (!map.echo_to().empty()) {
    words.push_back("echo to " + map.echo_to());
  } else if (map.echo()) {
    words.emplace_back("echo");
  }
  return joined(words);
}

void print_cc_maps(const std::vector<v1::CcMap>& maps) {
  std::vector<Row> rows{{"ID", "DEVICE", "CHANNEL", "CC", "MODE", "PATH", "MIN", "MAX"}};
  for (const v1::CcMap& map : maps) {
    rows.push_back({to_string(map.id()), map.device(), channel_text(map.channel()), to_string(map.cc()),
                    enum_word(v1::CcMap::Mode_descriptor(), map.mode()), map.path(),
                    map.has_min() ? number_text(map.min()) : "-",
                    map.has_max() ? number_text(map.max()) : "-", manner_text(map)});
  }
  print_table(rows);
}

void list_cc_maps(Client& client, const Arguments& arguments) {
  const v1::Structure structure = client.structure();
  if (arguments.json()) return print_json(json_array_of(structure.cc_maps()));
  print_cc_maps({structure.cc_maps().begin(), structure.cc_maps().end()});
}

void learn(Client& client, const Arguments& arguments) {
  v1::Request request;
  *request.mutable_learn()->mutable_map() = cc_map_in(arguments);
  if (arguments.has("--timeout"))
    request.mutable_learn()->set_timeout_seconds(arguments.integer("--timeout", 1, 3600));
  client.values(arguments.text("PATH"));  // A wrong path is refused before the user is asked to do anything.
  if (isatty(STDERR_FILENO) != 0) complain("move a knob or a fader now");
  const v1::CcMap map = client.await(request).cc_map();
  arguments.json() ? print_json(to_json(map)) : print_cc_maps({map});
}

void read_program(const Arguments& arguments, v1::Program& program) {
  program.set_program(arguments.integer("PROGRAM"));
  if (arguments.has("--bank")) program.set_bank(arguments.integer("--bank"));
  program.set_patch(arguments.text("PATCH"));
}

void set_program(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  read_program(arguments, *commit.add_changes()->mutable_set_program());
}

void remove_program(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  read_program(arguments, *commit.add_changes()->mutable_remove_program());
}

void follow_programs(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  v1::FollowPrograms& change = *commit.add_changes()->mutable_follow_programs();
  change.set_part(arguments.text("PART"));
  change.set_follow(!arguments.has("--off"));
}

void list_programs(Client& client, const Arguments& arguments) {
  const v1::Structure structure = client.structure();
  if (arguments.json()) return print_json(json_array_of(structure.programs()));
  std::vector<Row> rows{{"BANK", "PROGRAM", "PATCH"}};
  for (const v1::Program& program : structure.programs()) {
    rows.push_back({program.has_bank() ? to_string(program.bank()) : "any", to_string(program.program()),
                    program.patch().empty() ? "(in the scene)" : program.patch()});
  }
  print_table(rows);
}

}  // namespace

std::vector<Command> routing_commands() {
  const Argument device{"[--device DEVICE]", "A name, or a glob of * and ?; every device if left out",
                        Hint::device};
  const Argument channel{"[--channel N]", "1 to 16; all if left out, or 0"};
  const Argument path{"PATH", "The parameter to move", Hint::path};
  const Argument min{"[--min X]", "The value at the controller's lowest"};
  const Argument max{"[--max X]", "The value at its highest"};
  const Argument mode{"[--mode MODE]", "How the controller counts", Hint::none, mode_words()};
  const Argument takeover{"[--soft-takeover]", "Ignore the controller until it reaches the present value"};
  const Argument echo{"[--echo]", "Send the parameter's value back, for the controller's lights or motor"};
  const Argument echo_to{"[--echo-to OUTPUT]", "The same, to a MIDI output of another name",
                         Hint::midi_output};
  const Argument program{"PROGRAM", "0 to 127, as it is sent"};
  const Argument bank{"[--bank N]", "MSB x 128 + LSB; any bank if left out"};
  return {
      {"route add",
       "Take a device's MIDI to a part or a MIDI output, and print the route's id",
       {device,
        {"[--part PART]", "The part to play", Hint::part},
        {"[--output OUTPUT]", "In place of a part: jack, or an ALSA port's client:port", Hint::midi_output},
        {"[--output-channel N]", "1 to 16; each message keeps its own if left out, or 0"},
        channel,
        {"[--keys LO-HI]", "Such as 36-59 or C2-B3"},
        {"[--velocities LO-HI]", "Such as 1-80"},
        {"[--transpose N]", "Semitones"}},
       nullptr,
       add_route},
      {"route list", "List the routes", {}, list_routes},
      {"route remove",
       "Remove a route",
       {{"ID", "As `route list` shows it", Hint::route}},
       nullptr,
       remove_route},
      {"route clear", "Remove every route", {}, nullptr, clear_routes},
      {"cc add",
       "Let a controller move a parameter, and print the map's id",
       {{"--cc N", "The controller's number, or the NRPN"},
        path,
        device,
        channel,
        min,
        max,
        mode,
        takeover,
        echo,
        echo_to},
       nullptr,
       add_cc_map},
      {"cc learn",
       "Map the next controller that moves",
       {path, min, max, mode, takeover, echo, echo_to, {"[--timeout S]", "Seconds to wait; 60 if left out"}},
       learn},
      {"cc list", "List the CC maps", {}, list_cc_maps},
      {"cc remove",
       "Remove a CC map",
       {{"ID", "As `cc list` shows it", Hint::cc_map}},
       nullptr,
       remove_cc_map},
      {"cc clear", "Remove every CC map", {}, nullptr, clear_cc_maps},
      {"program set",
       "Let a program change select a patch",
       {program, {"PATCH", "A name in the library", Hint::patch}, bank},
       nullptr,
       set_program},
      {"program list", "List the programs", {}, list_programs},
      {"program remove", "Remove a program", {program, bank}, nullptr, remove_program},
      {"program follow",
       "Let program changes replace a part's patch",
       {{"PART", "The part", Hint::part}, {"[--off]", "Have it ignore them instead"}},
       nullptr,
       follow_programs},
  };
}

}  // namespace carillon::cli
