#include "cli/command.h"

#include <cmath>
#include <limits>

#include "cli/commands/commands.h"
#include "cli/failure.h"
#include "cli/input.h"

namespace carillon::cli {

std::string Argument::name() const {
  const std::size_t start = usage.find_first_not_of('[');
  return usage.substr(start, usage.find_first_of(" ].", start) - start);
}

std::string Argument::placeholder() const {
  const std::size_t space = usage.find(' ');
  return space == std::string::npos ? "" : usage.substr(space + 1, usage.find(']') - space - 1);
}

std::string Arguments::text(const std::string& name) const { return text::to_utf8(file(name)); }

std::vector<std::string> Arguments::texts(const std::string& name) const {
  std::vector<std::string> words = has(name) ? given_.at(name) : std::vector<std::string>();
  for (std::string& word : words) word = text::to_utf8(word);
  return words;
}

double Arguments::number(const std::string& name) const {
  const std::optional<double> number = parse_number(text(name));
  if (!number || !std::isfinite(*number))
    throw WrongUsage(name + " must be a number, not " + quote(text(name)));
  return *number;
}

std::int64_t Arguments::integer(const std::string& name, std::int64_t low, std::int64_t high) const {
  const double value = number(name);
  if (value != std::round(value)) throw WrongUsage(name + " must be a whole number, not " + text(name));
  if (value < static_cast<double>(low) || value > static_cast<double>(high)) {
    throw WrongUsage(name + " must be " + std::to_string(low) + " to " + std::to_string(high) + ", not " +
                     text(name));
  }
  return static_cast<std::int64_t>(value);
}

std::int32_t Arguments::integer(const std::string& name) const {
  using Limits = std::numeric_limits<std::int32_t>;
  return has(name) ? integer(name, Limits::min(), Limits::max()) : 0;
}

std::uint32_t Arguments::id(const std::string& name) const {
  return integer(name, 0, std::numeric_limits<std::uint32_t>::max());
}

const std::vector<Command>& all_commands() {
  static const std::vector<Command> commands = [] {
    const std::initializer_list<std::pair<const char*, std::vector<Command>>> topics{
        {"Playing", playing_commands()},
        {"Parameters", parameter_commands()},
        {"The library", library_commands()},
        {"Routes, controllers and programs", routing_commands()},
        {"Parts, effects and macros", graph_commands()},
        {"Plug-ins", plugin_commands()},
        {"Batches and undo", transaction_commands()},
        {"The server and its devices", doctor_commands()},
        {"The server and its devices", status_commands()},
        {"Tablets and other machines", access_commands()},
        {"Tablets and other machines", touchosc_commands()}};
    std::vector<Command> all;
    for (const auto& [heading, members] : topics) {
      for (const Command& command : members) all.emplace_back(command).heading = heading;
    }
    return all;
  }();
  return commands;
}

const std::vector<Argument>& global_options() {
  static const std::vector<Argument> options{
      {"[--socket PATH]", "The server's Unix socket; by default the user's, then the service's", Hint::file},
      {"[--host HOST:PORT]", "A server on the network; the port is 8441 if left out"},
      {"[--token-file FILE]", "Holds the token for --host; by default it is $CARILLON_TOKEN", Hint::file},
      {"[--json]", "Print JSON"},
      {"[--help]", "Show the commands, or the arguments of one"},
      {"[--version]", "Show the version"},
  };
  return options;
}

const std::vector<Argument>& commit_options() {
  static const std::vector<Argument> options{
      {"[--dry-run]", "Check everything and change nothing"},
      {"[--if-generation N]", "Refuse unless the scene still has this generation"},
      {"[--at-frame N]", "Take effect on this frame, as `status` counts them"},
  };
  return options;
}

std::vector<Argument> arguments_of(const Command& command) {
  std::vector<Argument> all = command.arguments;
  if (command.run == nullptr) all.insert(all.end(), commit_options().begin(), commit_options().end());
  all.insert(all.end(), global_options().begin(), global_options().end());
  return all;
}

}  // namespace carillon::cli
