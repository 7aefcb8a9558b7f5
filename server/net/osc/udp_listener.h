// OSC over UDP. A sender is an address and a port; it is remembered for as long as there is room.
#pragma once

#include <array>
#include <asio/ip/udp.hpp>
#include <map>

#include "model/error.h"
#include "net/osc/socket_link.h"

namespace carillon::net::osc {

class UdpListener : public std::enable_shared_from_this<UdpListener> {
 public:
  using Endpoint = asio::ip::udp::endpoint;

  /// Throws std::system_error if it cannot listen there.
  UdpListener(asio::io_context& io, Desk& desk, const Endpoint& local);

  void start();
  void set_reply_port(std::uint16_t port) { reply_port_ = port; }

  /// Calls what opens a session. If there are too many, forgets the sender that will miss it least.
  template <class Open>
  auto with_room(const Open& open) {
    try {
      return open();
    } catch (const Error&) {
      if (!make_room()) throw;
      return open();
    }
  }

 private:
  class Peer;

  bool make_room();
  void receive_some();
  void receive(std::string_view packet, const Endpoint& source);
  Peer& peer_at(const Endpoint& source, const std::string& ip_address);
  void send(std::string_view packet, const Endpoint& destination);

  asio::io_context& io_;
  Desk& desk_;
  asio::ip::udp::socket socket_;
  std::uint16_t reply_port_ = 0;
  std::map<Endpoint, std::shared_ptr<Peer>> peers_;
  std::array<char, 65536> datagram_{};
};

}  // namespace carillon::net::osc
