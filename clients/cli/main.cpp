// carillon: the command-line client.
//
// It handles no signal. The server lets go of what `note` and `play` hold when the connection ends,
// however the program does.
#include <algorithm>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/completion.h"
#include "cli/help.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

Destination destination_in(const Arguments& arguments) {
  if (arguments.has("--socket") && arguments.has("--host"))
    throw WrongUsage("give --socket or --host, not both");
  for (const std::string name : {"--socket", "--host"}) {
    // An unset variable in a script must not send its commands to some other server.
    if (arguments.has(name) && arguments.file(name).empty()) throw WrongUsage(name + " is empty");
  }
  return {arguments.file("--socket"), arguments.text("--host"), arguments.file("--token-file")};
}

void run(std::vector<std::string> words) {
  if (!words.empty() && words[0] == kCompleteFlag) return complete({words.begin() + 1, words.end()});
  if (!words.empty() && words[0] == "help") words[0] = "--help";
  const auto options_end = std::ranges::find(words, "--");
  const auto asks_for = [&](const char* flag) {
    return std::find(words.begin(), options_end, flag) != options_end;
  };
  if (asks_for("--version")) return print_line("carillon " CARILLON_VERSION);

  const Named named = find_command(words);
  if (asks_for("--help") || asks_for("-h")) return print_help(named);
  const Command& command = require_command(named);
  const Arguments arguments = parse_arguments(command.name, arguments_of(command), named.rest);
  Client client(destination_in(arguments));
  if (command.run != nullptr) return command.run(client, arguments);
  v1::Commit commit = commit_for(arguments);
  command.edit(client, arguments, commit);
  send_commit(client, arguments, std::move(commit));
}

}  // namespace
}  // namespace carillon::cli

int main(int count, char** words) {
  using namespace carillon::cli;
  try {
    run({words + 1, words + count});
    flush_output();
    return 0;
  } catch (const std::exception& error) {
    std::fflush(stdout);
    complain(error.what());
    return dynamic_cast<const WrongUsage*>(&error) != nullptr ? kExitWrongUsage : kExitFailed;
  }
}
