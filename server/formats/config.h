// carillon.toml: what belongs to this box and not to the music.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace carillon::formats {

struct Threads {
  static constexpr int kMost = 32;
  int count = 0;
  bool operator==(const Threads&) const = default;
};

/// config/carillon.toml describes each key. An empty path or JACK server means the default.
struct Config {
  std::string jack_server;
  std::string jack_name = "carillon";
  bool auto_connect = true;
  std::vector<std::string> connect_to;

  Threads threads;
  bool shed_load = true;

  std::string listen = "127.0.0.1";
  int osc_port = 8000;
  int osc_reply_port = 0;
  int http_port = 8440;
  int rpc_port = 8441;
  bool announce = true;
  std::filesystem::path socket;

  std::filesystem::path state_folder;

  std::vector<std::string> allow;
  std::vector<std::string> hosts;
  std::vector<std::string> origins;

  bool operator==(const Config&) const = default;
};

/// A relative path in it starts at the folder of `file`, and one with ~/ at $HOME.
/// An error reads `carillon.toml:7: network.osc_port: the cause`.
Config read_config(std::string_view bytes, const std::filesystem::path& file);

/// An IP address as it is, and "localhost" as one. Throws at anything else.
std::string listen_address(const std::string& text);

}  // namespace carillon::formats
