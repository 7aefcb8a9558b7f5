// A listening stream socket that hands each connection over as a descriptor.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>

namespace asio {
class io_context;
}

namespace carillon::net {

/// Belongs to the control thread. Both constructors throw, with the mend, if they cannot listen there.
class Listener {
 public:
  /// Takes the descriptor, and the peer's IP address, which is empty on a Unix socket.
  using Accepted = std::function<void(int descriptor, const std::string& address)>;

  /// `flag` is the one that chooses the port. An idle peer that vanishes is noticed within a minute.
  Listener(asio::io_context& io, const std::string& address, int port, const std::string& flag,
           Accepted accepted);
  /// For the owner and the group. Replaces a socket that nobody listens on, and removes its own at the end.
  Listener(asio::io_context& io, const std::filesystem::path& socket, Accepted accepted);
  ~Listener();
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;

 private:
  struct Acceptor;
  std::shared_ptr<Acceptor> acceptor_;
  std::filesystem::path socket_;
};

/// For a TCP peer that may be holding keys: its connection fails once it has left data or a probe
/// unacknowledged for 8 seconds. Else the kernel would go on sending to a machine that has gone for a
/// quarter of an hour. A peer that has stopped reading counts as gone once the buffers are full.
void expect_acknowledgements(int descriptor);

}  // namespace carillon::net
