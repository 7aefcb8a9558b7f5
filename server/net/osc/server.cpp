#include "net/osc/server.h"

#include "net/osc/tcp_listener.h"

namespace carillon::net::osc {

Server::Server(asio::io_context& io, control::Control& control, const Options& options)
    : desk_(std::make_unique<Desk>(control)) {
  try {
    const asio::ip::address address = asio::ip::make_address(options.address);
    udp_ = std::make_shared<UdpListener>(io, *desk_, UdpListener::Endpoint(address, options.port));
  } catch (const std::system_error& error) {
    const bool taken = error.code() == asio::error::address_in_use;
    throw Error(ErrorCode::io, "cannot listen for OSC on " + options.address + " port " +
                                   std::to_string(options.port) + ": " + error.code().message() +
                                   (taken ? "; choose another with --osc-port" : ""));
  }
  tcp_ = std::make_unique<TcpListener>(io, *desk_, *udp_, options.address, options.port);
  udp_->start();
}

Server::~Server() = default;

void Server::set_reply_port(std::uint16_t port) { udp_->set_reply_port(port); }

}  // namespace carillon::net::osc
