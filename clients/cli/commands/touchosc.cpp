// Writing a TouchOSC layout.
#include <unistd.h>

#include <cstring>
#include <fstream>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/input.h"
#include "cli/json.h"
#include "cli/output.h"
#include "touchosc/layout.h"

namespace carillon::cli {
namespace {

void write_layout(Client& client, const Arguments& arguments) {
  const std::string file = arguments.file("-o");
  if (file == "-" && isatty(STDOUT_FILENO) != 0) throw WrongUsage("a layout is not text; name a file for it");
  const auto port = arguments.has("--reply-port") ? arguments.integer("--reply-port", 1024, 65535)
                                                  : touchosc::kUsualReplyPort;
  const std::string layout = touchosc::make_layout(
      client.structure(), [&](const std::string& path) { return client.parameters(path); },
      static_cast<int>(port));
  if (file == "-") return print(layout);

  if (!(std::ofstream(file, std::ios::binary) << layout << std::flush)) {
    const std::string cause = std::strerror(errno);
    throw Failure("cannot write " + display_name(file) + ": " + cause);
  }
  if (arguments.json()) print_json(json_object({{"file", to_json(display_name(file))}}));
}

}  // namespace

std::vector<Command> touchosc_commands() {
  return {{"touchosc",
           "Write a TouchOSC layout for the present scene",
           {{"-o FILE", "Such as carillon.tosc, or - for standard output", Hint::file},
            {"[--reply-port N]", "The port that the tablet receives on; 9000 if left out"}},
           write_layout}};
}

}  // namespace carillon::cli
