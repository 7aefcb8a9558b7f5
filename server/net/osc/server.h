// OSC over UDP and TCP, on one port. Everything here belongs to the control thread.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "control/control.h"

namespace asio {
class io_context;
}

namespace carillon::net::osc {

struct Options {
  std::string address = "127.0.0.1";
  std::uint16_t port = 8000;
};

struct Desk;
class TcpListener;
class UdpListener;

class Server {
 public:
  /// Throws if it cannot listen there.
  Server(asio::io_context& io, control::Control& control, const Options& options);
  ~Server();

  /// Where UDP replies go. With 0, as at first, to the port that the packet came from.
  void set_reply_port(std::uint16_t port);

 private:
  std::unique_ptr<Desk> desk_;
  std::shared_ptr<UdpListener> udp_;
  std::unique_ptr<TcpListener> tcp_;
};

}  // namespace carillon::net::osc
