// What the scene is made of: parts, effects and outputs, their connections, and macros.
#include <map>
#include <set>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/json.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

using Names = std::map<std::string, std::set<std::string>>;

std::string listed(Names& names, const std::string& key) {
  return names[key].empty() ? "-" : joined(names[key]);
}

std::string flagged(const std::string& text, const v1::Block& block) {
  return block.problem().empty() ? text : text + " (has a problem: see `carillon status`)";
}

Names destinations_in(const v1::Structure& structure) {
  Names destinations;
  for (const v1::Connection& wire : structure.connections())
    destinations[wire.from_block()].insert(wire.to_block());
  return destinations;
}

void add_part(Client& client, const Arguments& arguments, v1::Commit& commit) {
  v1::AddPart& part = *commit.add_changes()->mutable_add_part();
  part.set_name(arguments.text("NAME"));
  if (arguments.has("--patch")) *part.mutable_patch() = patch_named(client, arguments.file("--patch"));
}

void remove_part(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  commit.add_changes()->set_remove_part(arguments.text("NAME"));
}

void list_parts(Client& client, const Arguments& arguments) {
  const v1::Structure structure = client.structure();
  std::vector<v1::Block> parts(structure.blocks().begin(), structure.blocks().end());
  std::erase_if(parts, [](const v1::Block& block) { return !block.path().starts_with("/part/"); });
  if (arguments.json()) return print_json(json_array_of(parts));

  Names devices;
  for (const v1::Route& route : structure.routes()) devices[route.part()].insert(route.device());
  Names destinations = destinations_in(structure);
  std::vector<Row> rows{{"PART", "PATCH", "PLAYED BY", "INTO"}};
  for (const v1::Block& part : parts) {
    const std::string& patch = part.patch().empty() ? part.plugin() : part.patch();
    rows.push_back({part.name(), flagged(patch.empty() ? "-" : patch, part), listed(devices, part.name()),
                    listed(destinations, part.name())});
  }
  print_table(rows);
}

void add_block(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  v1::AddBlock& block = *commit.add_changes()->mutable_add_block();
  block.set_name(arguments.text("NAME"));
  block.set_type(arguments.text("TYPE"));
  block.set_uri(arguments.text("--uri"));
}

void remove_block(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  commit.add_changes()->set_remove_block(arguments.text("NAME"));
}

void list_blocks(Client& client, const Arguments& arguments) {
  const v1::Structure structure = client.structure();
  if (arguments.json()) return print_json(json_array_of(structure.blocks()));
  Names destinations = destinations_in(structure);
  std::vector<Row> rows{{"BLOCK", "TYPE", "PATH", "INTO"}};
  for (const v1::Block& block : structure.blocks()) {
    rows.push_back(
        {block.name(), flagged(block.type(), block), block.path(), listed(destinations, block.name())});
  }
  print_table(rows);
}

v1::Connection connection_in(const Arguments& arguments) {
  v1::Connection wire;
  wire.set_from_block(arguments.text("FROM"));
  wire.set_to_block(arguments.text("TO"));
  if (arguments.has("--from-channel")) wire.set_from_channel(arguments.integer("--from-channel"));
  if (arguments.has("--to-channel")) wire.set_to_channel(arguments.integer("--to-channel"));
  return wire;
}

void connect(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  *commit.add_changes()->mutable_connect() = connection_in(arguments);
}

void disconnect(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  *commit.add_changes()->mutable_disconnect() = connection_in(arguments);
}

void set_macro(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  v1::Macro& macro = *commit.add_changes()->mutable_set_macro();
  macro.set_name(arguments.text("NAME"));
  macro.set_path(arguments.text("PATH"));
}

void remove_macro(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  commit.add_changes()->set_remove_macro(arguments.text("NAME"));
}

void list_macros(Client& client, const Arguments& arguments) {
  const v1::Structure structure = client.structure();
  if (arguments.json()) return print_json(json_array_of(structure.macros()));
  std::vector<Row> rows{{"MACRO", "PATH"}};
  for (const v1::Macro& macro : structure.macros()) rows.push_back({macro.name(), macro.path()});
  print_table(rows);
}

}  // namespace

std::vector<Command> graph_commands() {
  const Argument new_name{"NAME", "A name that no other block has"};
  const std::vector<Argument> wire{
      {"FROM", "The block that sends", Hint::block},
      {"TO", "The block that receives", Hint::block},
      {"[--from-channel N]", "0 is left and 1 is right; with neither option, both sides"},
      {"[--to-channel N]", "The same for the block that receives"},
  };
  return {
      {"part add",
       "Add a part; it is silent until a route leads to it",
       {new_name, {"[--patch NAME-OR-FILE]", "Its patch; the default one if left out", Hint::patch}},
       nullptr,
       add_part},
      {"part list", "List the parts", {}, list_parts},
      {"part remove",
       "Remove a part, with its routes and CC maps",
       {{"NAME", "The part", Hint::part}},
       nullptr,
       remove_part},
      {"block add",
       "Add an effect or an output, connected to nothing",
       {new_name,
        {"TYPE", "As in a scene file, such as delay, gain, lv2 or output"},
        {"[--uri URI]", "The plug-in, for the type lv2"}},
       nullptr,
       add_block},
      {"block list", "List the parts, effects and outputs, and where each leads", {}, list_blocks},
      {"block remove",
       "Remove a block, with its connections",
       {{"NAME", "The block", Hint::block}},
       nullptr,
       remove_block},
      {"block connect", "Lead one block's sound into another", wire, nullptr, connect},
      {"block disconnect", "Take a connection away", wire, nullptr, disconnect},
      {"macro set",
       "Give a parameter a second name, /macro/NAME",
       {{"NAME", "The macro, new or not", Hint::macro}, {"PATH", "The parameter", Hint::path}},
       nullptr,
       set_macro},
      {"macro list", "List the macros", {}, list_macros},
      {"macro remove",
       "Remove a macro, with its CC maps",
       {{"NAME", "The macro", Hint::macro}},
       nullptr,
       remove_macro},
  };
}

}  // namespace carillon::cli
