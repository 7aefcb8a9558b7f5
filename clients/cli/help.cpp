#include "cli/help.h"

#include <utility>

#include "cli/output.h"

namespace carillon::cli {
namespace {

std::string synopsis(const Command& command, bool with_options) {
  std::string text = command.name;
  for (const Argument& argument : command.arguments) {
    if (with_options || !argument.is_option() || argument.is_required()) text += " " + argument.usage;
  }
  return text;
}

void print_arguments(const std::vector<Argument>& arguments) {
  std::vector<Row> rows;
  for (const Argument& argument : arguments) {
    const std::string name = argument.name() + (argument.is_option() ? " " + argument.placeholder() : "");
    rows.push_back(
        {"  " + name, argument.help + (argument.choices.empty() ? "" : ": " + joined(argument.choices))});
  }
  print_table(rows);
}

void print_commands(const std::vector<const Command*>& commands) {
  std::vector<Row> rows;
  for (std::size_t index = 0; index < commands.size(); ++index) {
    const Command& command = *commands[index];
    rows.push_back({"  " + synopsis(command, false), command.help});
    if (index + 1 < commands.size() && commands[index + 1]->heading == command.heading) continue;
    print("\n" + command.heading + ":\n");
    print_table(std::exchange(rows, {}));
  }
}

}  // namespace

void print_help(const Named& named) {
  if (named.command != nullptr) {
    print("Usage: carillon " + synopsis(*named.command, true) + "\n\n" + named.command->help +
          ".\n\nArguments:\n");
    print_arguments(arguments_of(*named.command));
    if (!commands_in(named.name).empty()) print_commands(commands_in(named.name));
  } else if (!commands_in(named.name).empty()) {
    print("Usage: carillon " + named.name + " COMMAND\n");
    print_commands(commands_in(named.name));
  } else {
    if (!named.name.empty()) require_command(named);
    print(
        "Usage: carillon [--socket PATH | --host HOST[:PORT]] [--token-file FILE] [--json] COMMAND\n\n"
        "Plays and edits a running Carillon synth server.\n\nOptions:\n");
    print_arguments(global_options());
    std::vector<const Command*> commands;
    for (const Command& command : all_commands()) commands.push_back(&command);
    print_commands(commands);
    print("\n`carillon COMMAND --help` shows a command's options. Try: carillon note C4 E4 G4\n");
  }
}

}  // namespace carillon::cli
