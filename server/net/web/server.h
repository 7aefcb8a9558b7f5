// The HTTP server: the paths of routes.h, and the WebSockets of protobuf and OSCQuery.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "control/control.h"
#include "net/listener.h"

namespace carillon::net::web {

struct Options {
  std::string address;
  int port = 0;
  std::vector<std::string> hosts;  ///< These two are for the http::Gate.
  std::vector<std::string> origins;

  bool operator==(const Options&) const = default;
};

/// Belongs to the control thread.
class Server {
 public:
  /// Throws if it cannot listen there.
  Server(asio::io_context& io, control::Control& control, const Options& options);
  /// Cuts off its clients.
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

 private:
  class Bridge;
  std::shared_ptr<Bridge> bridge_;
  Listener listener_;
};

}  // namespace carillon::net::web
