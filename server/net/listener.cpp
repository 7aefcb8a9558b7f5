#include "net/listener.h"

#include <netinet/tcp.h>
#include <sys/stat.h>

#include <asio/basic_socket_acceptor.hpp>
#include <asio/generic/stream_protocol.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/ip/v6_only.hpp>
#include <asio/local/stream_protocol.hpp>
#include <asio/steady_timer.hpp>
#include <tuple>
#include <utility>

#include "io/log.h"
#include "model/error.h"
#include "net/ip_address.h"

namespace carillon::net {
namespace {

namespace fs = std::filesystem;
using Protocol = asio::generic::stream_protocol;

/// Out of descriptors, accepting would fail again at once.
constexpr std::chrono::milliseconds kPauseAfterFailure{100};

void set_tcp_option(int descriptor, int name, int value) {
  setsockopt(descriptor, IPPROTO_TCP, name, &value, sizeof value);
}

void tune_tcp(int descriptor) {
  const int on = 1;
  setsockopt(descriptor, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
  set_tcp_option(descriptor, TCP_NODELAY, 1);
  set_tcp_option(descriptor, TCP_KEEPIDLE, 20);
  set_tcp_option(descriptor, TCP_KEEPINTVL, 10);
  set_tcp_option(descriptor, TCP_KEEPCNT, 3);
}

std::string address_of(const Protocol::endpoint& peer) {
  asio::ip::tcp::endpoint endpoint;
  std::memcpy(endpoint.data(), peer.data(), std::min(peer.size(), endpoint.capacity()));
  return text_of(endpoint.address());
}

void clear_the_way(asio::io_context& io, const fs::path& socket) {
  if (socket.native().size() >= sizeof(sockaddr_un::sun_path)) {
    throw Error(ErrorCode::limit, socket.string() + ": the path of a socket is at most " +
                                      std::to_string(sizeof(sockaddr_un::sun_path) - 1) +
                                      " bytes; choose another with --socket");
  }
  std::error_code failure;
  fs::create_directories(socket.parent_path(), failure);
  if (!fs::exists(socket, failure)) return;
  if (!fs::is_socket(socket, failure)) {
    throw Error(ErrorCode::conflict,
                socket.string() + ": this is not a socket; choose another path with --socket");
  }
  asio::local::stream_protocol::socket probe(io, asio::local::stream_protocol());
  if (!probe.connect(socket.string(), failure)) {
    throw Error(ErrorCode::conflict,
                socket.string() + ": another server listens here; stop it, or give this one --socket");
  }
  if (failure == asio::error::connection_refused) fs::remove(socket, failure);
}

}  // namespace

struct Listener::Acceptor : std::enable_shared_from_this<Acceptor> {
  Acceptor(asio::io_context& io, Accepted on_accept)
      : socket(io), pause(io), accepted(std::move(on_accept)) {}

  void accept() {
    socket.async_accept(
        peer, [this, self = shared_from_this()](std::error_code failure, Protocol::socket connection) {
          if (!socket.is_open()) return;
          const bool failed_before = std::exchange(failing, static_cast<bool>(failure));
          if (failure) {
            if (!failed_before) io::log::warn("a connection cannot be accepted: " + failure.message());
            pause.expires_after(kPauseAfterFailure);
            return pause.async_wait([self](std::error_code) { self->accept(); });
          }
          const bool over_tcp = peer.protocol().family() != AF_UNIX;
          if (over_tcp) tune_tcp(connection.native_handle());
          const std::string address = over_tcp ? address_of(peer) : "";
          accept();  // First, so that a failure with this connection does not end the listening.
          accepted(connection.release(), address);
        });
  }

  asio::basic_socket_acceptor<Protocol> socket;
  Protocol::endpoint peer;
  asio::steady_timer pause;
  Accepted accepted;
  bool failing = false;
};

Listener::Listener(asio::io_context& io, const std::string& address, int port, const std::string& flag,
                   Accepted accepted)
    : acceptor_(std::make_shared<Acceptor>(io, std::move(accepted))) {
  try {
    const Protocol::endpoint endpoint(asio::ip::tcp::endpoint(asio::ip::make_address(address), port));
    acceptor_->socket.open(endpoint.protocol());
    acceptor_->socket.set_option(asio::socket_base::reuse_address(true));
    if (endpoint.protocol().family() == AF_INET6) acceptor_->socket.set_option(asio::ip::v6_only(false));
    acceptor_->socket.bind(endpoint);
    acceptor_->socket.listen();
  } catch (const std::system_error& error) {
    const bool not_ours = error.code().value() == EADDRNOTAVAIL;
    throw Error(
        ErrorCode::unavailable,
        "cannot listen on " + address + " port " + std::to_string(port) + ": " + error.code().message() +
            (not_ours ? "; give --listen an address of this machine" : "; choose another with " + flag));
  }
  acceptor_->accept();
}

Listener::Listener(asio::io_context& io, const fs::path& socket, Accepted accepted)
    : acceptor_(std::make_shared<Acceptor>(io, std::move(accepted))), socket_(socket) {
  clear_the_way(io, socket);
  try {
    const Protocol::endpoint endpoint{asio::local::stream_protocol::endpoint(socket.string())};
    acceptor_->socket.open(endpoint.protocol());
    acceptor_->socket.bind(endpoint);
    chmod(socket.c_str(), 0660);
    acceptor_->socket.listen();
  } catch (const std::system_error& error) {
    throw Error(ErrorCode::unavailable, socket.string() + ": cannot listen here: " + error.code().message() +
                                            "; choose another path with --socket");
  }
  acceptor_->accept();
}

Listener::~Listener() {
  std::error_code ignored;
  std::ignore = acceptor_->socket.close(ignored);
  if (!socket_.empty()) fs::remove(socket_, ignored);
}

void expect_acknowledgements(int descriptor) {
  set_tcp_option(descriptor, TCP_USER_TIMEOUT, 8000);
  set_tcp_option(descriptor, TCP_KEEPIDLE, 2);
  set_tcp_option(descriptor, TCP_KEEPINTVL, 2);
}

}  // namespace carillon::net
