#include "flags.h"

#include <CLI/CLI.hpp>
#include <iostream>

#include "model/error.h"
#include "settings.h"

namespace carillon::app {

std::variant<Flags, int> parse_flags(int count, char** arguments) {
  Flags flags;
  CLI::App app("Carillon's server: a polyphonic synthesiser for JACK, played by MIDI and OSC.", "carillond");
  const auto filled = [](const std::string& text) { return text.empty() ? "the value is empty" : ""; };
  const auto text = [&](const char* name, const char* kind, std::optional<std::string>& value,
                        const char* help) {
    return app.add_option(name, value, help)->option_text(kind)->check(filled);
  };
  const auto port = [&](const char* name, std::optional<int>& value, const char* help) {
    app.add_option(name, value, help)->option_text("PORT")->check(CLI::Range(0, 65535));
  };

  app.set_version_flag("--version", "carillond " CARILLON_VERSION);
  app.option_defaults()->take_last();
  text("--config", "FILE", flags.config, "Settings; flags win over them (~/.config/carillon/carillon.toml)");
  auto* scene =
      text("--scene", "FILE", flags.scene, "Start with this scene, or one of the library, not the saved one");
  text("--patch", "FILE", flags.patch, "Start with the default scene and this patch")->excludes(scene);
  text("--state-dir", "DIR", flags.state_dir, "The saved state and your library (~/.local/state/carillon)");
  text("--socket", "PATH", flags.socket, "The Unix socket ($XDG_RUNTIME_DIR/carillon/carillon.sock)");
  text("--jack-server", "NAME", flags.jack_server, "The JACK server to join or wait for");
  text("--jack-name", "NAME", flags.jack_name, "Our name as a JACK and ALSA client (carillon)");
  text("--listen", "ADDRESS", flags.listen, "The address to serve; 0.0.0.0 for the network (127.0.0.1)");
  port("--osc-port", flags.osc_port, "OSC over UDP and TCP; 0 for none (8000)");
  port("--http-port", flags.http_port, "HTTP and WebSocket; 0 for none (8440)");
  port("--rpc-port", flags.rpc_port, "Protobuf over TCP; 0 for none (8441)");
  app.add_flag("--check", flags.check, "Check the config and the scene, then exit");
  std::vector<std::string> keys;
  for (const auto& setting : settings_by_key({})) keys.push_back(setting.first);
  text("--print", "KEY", flags.print, "Print what a setting comes to, such as network.socket, then exit")
      ->check(CLI::IsMember(keys));

  try {
    app.parse(count, arguments);
    if (flags.listen) flags.listen = formats::listen_address(*flags.listen);
    return flags;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    std::cerr << "carillond: " << error.what() << "; see --help\n";
  } catch (const Error& error) {
    std::cerr << "carillond: --listen: " << error.what() << '\n';
  }
  return 2;
}

}  // namespace carillon::app
