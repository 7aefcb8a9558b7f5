// What talks to the client of one WebSocket.
#pragma once

#include <cstddef>
#include <string_view>

namespace carillon::net::http {

/// Belongs to the control thread. It reads and writes through the WebThread, and is dropped with the socket.
class Peer {
 public:
  virtual ~Peer() = default;
  virtual void receive(std::string_view message) = 0;
  /// A message was longer than WebThread::read_next() allowed.
  virtual void too_long() = 0;
  /// That many bytes of the messages given to WebThread::send() have left.
  virtual void sent(std::size_t bytes) = 0;
};

}  // namespace carillon::net::http
