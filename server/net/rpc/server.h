// Protobuf over a Unix socket or TCP: each message behind its length, 4 bytes big-endian.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "control/control.h"
#include "net/listener.h"

namespace carillon::net::rpc {

/// Belongs to the control thread. The constructors throw if they cannot listen there.
class Server {
 public:
  Server(asio::io_context& io, control::Control& control, const std::filesystem::path& socket);
  Server(asio::io_context& io, control::Control& control, const std::string& address, int port);
  /// Cuts off its clients.
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

 private:
  class Connection;

  Listener::Accepted acceptor(asio::io_context& io, control::Control& control, control::Transport transport);

  std::vector<std::weak_ptr<Connection>> connections_;
  Listener listener_;
};

}  // namespace carillon::net::rpc
