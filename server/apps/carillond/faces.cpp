#include "faces.h"

#include "control/access.h"
#include "io/log.h"
#include "model/spelling.h"

namespace carillon::app {
namespace {

net::web::Options http_options(const formats::Config& config) {
  return {config.listen, config.http_port, config.hosts, config.origins};
}

std::optional<net::Announcement> announcement(const formats::Config& config) {
  const bool any_port = config.osc_port != 0 || config.http_port != 0;
  if (!config.announce || !any_port || control::is_loopback(config.listen)) return std::nullopt;
  // libdbus aborts the program on text that is not UTF-8.
  const bool own_name = config.jack_name != formats::Config().jack_name && model::is_utf8(config.jack_name);
  return net::Announcement{own_name ? config.jack_name : "Carillon", config.listen, config.osc_port,
                           config.http_port};
}

}  // namespace

void Faces::configure(const formats::Config& config) {
  // All that move close first, since two may be trading ports.
  const bool moved = config.listen != config_.listen;
  if (config.socket != config_.socket) unix_.reset();
  if (moved || config.rpc_port != config_.rpc_port) tcp_.reset();
  if (moved || config.osc_port != config_.osc_port) osc_.reset();
  if (http_options(config) != http_options(config_)) http_.reset();
  if (announcement(config) != announcement(config_)) zeroconf_.reset();
  config_ = config;

  if (!unix_) unix_ = std::make_unique<net::rpc::Server>(io_, control_, config.socket);
  if (!tcp_ && config.rpc_port != 0)
    tcp_ = std::make_unique<net::rpc::Server>(io_, control_, config.listen, config.rpc_port);
  if (!osc_ && config.osc_port != 0) {
    const net::osc::Options options{config.listen, static_cast<std::uint16_t>(config.osc_port)};
    osc_ = std::make_unique<net::osc::Server>(io_, control_, options);
  }
  if (osc_) osc_->set_reply_port(config.osc_reply_port);
  if (!http_ && config.http_port != 0)
    http_ = std::make_unique<net::web::Server>(io_, control_, http_options(config));
  if (const auto services = announcement(config); services && !zeroconf_) zeroconf_.emplace(*services);

  const auto port = [](int number) { return number == 0 ? "off" : std::to_string(number); };
  io::log::info("listening on " + config.socket.string() + " and on " + config.listen + ": OSC " +
                port(config.osc_port) + ", HTTP " + port(config.http_port) + ", protobuf " +
                port(config.rpc_port));
}

}  // namespace carillon::app
