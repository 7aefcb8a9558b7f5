// carillond's command line, and the settings that it and the config file come to.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "control/service.h"
#include "formats/config.h"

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
  bool check = false;
};

/// Or the status to exit with, when it has printed the help, the version or what is wrong.
std::variant<Flags, int> parse_flags(int count, char** arguments);

/// Reads the config file, lays the flags over it and fills in the default paths. Throws.
formats::Config settle_config(const Flags& flags);

control::ServiceOptions service_options(const Flags& flags, const formats::Config& config);

}  // namespace carillon::app
