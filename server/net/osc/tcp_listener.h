// OSC over TCP. A sender is a connection, and is answered in the framing that it uses.
#pragma once

#include <string>
#include <vector>

#include "net/listener.h"
#include "net/osc/udp_listener.h"

namespace carillon::net::osc {

/// Fewer than all the OSC clients, so that idle connections never shut UDP out.
inline constexpr std::size_t kMaxConnections = 96;

class TcpListener {
 public:
  /// Throws if it cannot listen there.
  TcpListener(asio::io_context& io, Desk& desk, UdpListener& udp, const std::string& address, int port);

 private:
  class Connection;

  void adopt(int descriptor, const std::string& address);

  asio::io_context& io_;
  Desk& desk_;
  UdpListener& udp_;
  std::vector<std::shared_ptr<Connection>> connections_;  ///< The oldest first.
  Listener listener_;
};

}  // namespace carillon::net::osc
