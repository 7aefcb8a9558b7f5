#include "settings.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>

#include "formats/file.h"
#include "library/folders.h"
#include "model/error.h"

namespace carillon::app {
namespace {

namespace fs = std::filesystem;

constexpr const char* kSocketName = "carillon.sock";

/// Empty unless the variable holds an absolute path, as the XDG rules ask.
fs::path folder_in(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr && value[0] == '/' ? value : "";
}

/// Empty if the user has none.
fs::path users_config_file() {
  fs::path folder = folder_in("XDG_CONFIG_HOME");
  if (folder.empty() && !folder_in("HOME").empty()) folder = folder_in("HOME") / ".config";
  const fs::path file = folder / "carillon" / "carillon.toml";
  std::error_code ignored;
  return !folder.empty() && fs::exists(file, ignored) ? file : "";
}

fs::path default_socket() {
  if (const fs::path unit = folder_in("RUNTIME_DIRECTORY"); unit.filename() == "carillon")
    return unit / kSocketName;
  if (const fs::path user = folder_in("XDG_RUNTIME_DIR"); !user.empty())
    return user / "carillon" / kSocketName;
  // Anybody may make a folder in /tmp, so make sure that this one is ours.
  const fs::path folder = "/tmp/carillon-" + std::to_string(getuid());
  struct stat facts {};
  mkdir(folder.c_str(), 0700);
  if (lstat(folder.c_str(), &facts) != 0 || !S_ISDIR(facts.st_mode) || facts.st_uid != getuid()) {
    throw Error(ErrorCode::conflict,
                folder.string() + " is not a folder of this user's; choose a socket with --socket");
  }
  return folder / kSocketName;
}

void check_ports_differ(const formats::Config& config) {
  const auto clash = [](int port, int other) { return port != 0 && port == other; };
  const bool osc_clashes =
      clash(config.osc_port, config.http_port) || clash(config.osc_port, config.rpc_port);
  if (!osc_clashes && !clash(config.http_port, config.rpc_port)) return;
  throw invalid("port " + std::to_string(osc_clashes ? config.osc_port : config.http_port) +
                " is given twice; OSC, HTTP and protobuf each need their own");
}

}  // namespace

formats::Config settle_config(const Flags& flags) {
  const fs::path file = flags.config ? fs::path(*flags.config) : users_config_file();
  formats::Config config =
      file.empty() ? formats::Config() : formats::read_config(formats::read_file(file), file);

  const auto prefer = [](const auto& flag, auto& setting) {
    if (flag) setting = *flag;
  };
  prefer(flags.state_dir, config.state_folder);
  prefer(flags.socket, config.socket);
  prefer(flags.jack_server, config.jack_server);
  prefer(flags.jack_name, config.jack_name);
  prefer(flags.listen, config.listen);
  prefer(flags.osc_port, config.osc_port);
  prefer(flags.http_port, config.http_port);
  prefer(flags.rpc_port, config.rpc_port);
  check_ports_differ(config);

  if (config.socket.empty()) config.socket = default_socket();
  if (config.state_folder.empty()) config.state_folder = library::user_folder();
  if (config.state_folder.empty()) {
    throw Error(ErrorCode::not_found,
                "there is no home folder to keep the state in; name one with --state-dir");
  }
  config.socket = fs::absolute(config.socket);
  config.state_folder = fs::absolute(config.state_folder);
  return config;
}

std::map<std::string, std::string> settings_by_key(const formats::Config& config) {
  return {{"folders.state", config.state_folder},
          {"jack.name", config.jack_name},
          {"jack.server", config.jack_server},
          {"network.http_port", std::to_string(config.http_port)},
          {"network.listen", config.listen},
          {"network.osc_port", std::to_string(config.osc_port)},
          {"network.rpc_port", std::to_string(config.rpc_port)},
          {"network.socket", config.socket}};
}

control::ServiceOptions service_options(const Flags& flags, const formats::Config& config) {
  return {
      .state_folder = config.state_folder,
      .scene = flags.scene.value_or(""),
      .patch = flags.patch.value_or(""),
      .jack_server = config.jack_server,
      .jack_name = config.jack_name,
      .auto_connect = config.auto_connect,
      .connect_to = config.connect_to,
      .threads = config.threads.count,
      .shed_load = config.shed_load,
      .endpoints = {config.socket, config.listen, config.osc_port, config.rpc_port, config.http_port},
      .allow_list = config.allow,
  };
}

}  // namespace carillon::app
