// OSCQuery's WebSocket: OSC packets both ways, LISTEN and IGNORE, and news of addresses that come and go.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "net/http/peer.h"
#include "net/http/web_thread.h"
#include "net/osc/socket_link.h"

namespace carillon::net::oscquery {

class Socket final : public http::Peer, public osc::SocketLink {
 public:
  Socket(asio::io_context& io, http::WebThread& web, http::ConnectionId id, osc::Desk& desk)
      : SocketLink(io), web_(web), id_(id), desk_(desk) {}

  /// Hangs up on a stranger, and on a client for whom there is no room.
  void start(const control::Caller& caller);

  void receive(std::string_view message) override;
  void too_long() override;
  void sent(std::size_t bytes) override;

 private:
  void obey(std::string_view json);
  void watch_branches();
  void tell(std::string_view command, const std::string& path);
  void send(std::string message, http::Payload payload);
  void send_some() override;
  void end() override;

  http::WebThread& web_;
  http::ConnectionId id_;
  osc::Desk& desk_;
  std::unique_ptr<osc::Sender> sender_;
  /// The path of each block and macro that the client knows of, and what gives it its shape.
  std::map<std::string, const void*> branches_;
  std::uint64_t structure_serial_ = 0;
  std::size_t unsent_bytes_ = 0;
  bool reading_ = false;
};

}  // namespace carillon::net::oscquery
