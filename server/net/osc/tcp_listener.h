// OSC over TCP. A sender is a connection, and is answered in the framing that it uses.
#pragma once

#include <asio/ip/tcp.hpp>
#include <vector>

#include "net/osc/udp_listener.h"

namespace carillon::net::osc {

/// Fewer than all the OSC clients, so that idle connections never shut UDP out.
inline constexpr std::size_t kMaxConnections = 96;

class TcpListener : public std::enable_shared_from_this<TcpListener> {
 public:
  /// Throws std::system_error if it cannot listen there.
  TcpListener(asio::io_context& io, Desk& desk, UdpListener& udp, const asio::ip::tcp::endpoint& local);

  void start();

 private:
  class Connection;

  void adopt(asio::ip::tcp::socket socket);

  asio::io_context& io_;
  Desk& desk_;
  UdpListener& udp_;
  asio::ip::tcp::acceptor acceptor_;
  asio::steady_timer retry_;
  std::vector<std::shared_ptr<Connection>> connections_;  ///< The oldest first.
};

}  // namespace carillon::net::osc
