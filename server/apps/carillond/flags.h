// carillond's command line.
#pragma once

#include <optional>
#include <string>
#include <variant>

namespace carillon::app {

struct Flags {
  std::optional<std::string> config;
  std::optional<std::string> scene;
  std::optional<std::string> patch;
  std::optional<std::string> state_dir;
  std::optional<std::string> socket;
  std::optional<std::string> jack_server;
  std::optional<std::string> jack_name;
  std::optional<std::string> listen;
  std::optional<int> osc_port;
  std::optional<int> http_port;
  std::optional<int> rpc_port;
  std::optional<std::string> print;  ///< A key of settings_by_key().
  bool check = false;
};

/// Or the status to exit with, when it has printed the help, the version or what is wrong.
std::variant<Flags, int> parse_flags(int count, char** arguments);

}  // namespace carillon::app
