// The sockets that the daemon listens on, and their announcement.
#pragma once

#include <memory>
#include <optional>

#include "formats/config.h"
#include "net/osc/server.h"
#include "net/rpc/server.h"
#include "net/web/server.h"
#include "net/zeroconf.h"

namespace carillon::app {

class Faces {
 public:
  Faces(asio::io_context& io, control::Control& control) : io_(io), control_(control) {}

  /// Listens as the config says. A face whose settings are the same as before keeps its clients.
  /// If it throws, some are not listening until the next call.
  void configure(const formats::Config& config);

 private:
  asio::io_context& io_;
  control::Control& control_;
  formats::Config config_;
  std::unique_ptr<net::rpc::Server> unix_;
  std::unique_ptr<net::rpc::Server> tcp_;
  std::unique_ptr<net::osc::Server> osc_;
  std::unique_ptr<net::web::Server> http_;
  std::optional<net::Zeroconf> zeroconf_;
};

}  // namespace carillon::app
