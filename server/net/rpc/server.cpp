#include "net/rpc/server.h"

#include <arpa/inet.h>

#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/read.hpp>
#include <asio/steady_timer.hpp>
#include <asio/write.hpp>
#include <tuple>
#include <utility>

#include "control/limits.h"
#include "net/rpc/conversation.h"

namespace carillon::net::rpc {
namespace {

/// How long a client that is being cut off has to read why.
constexpr std::chrono::seconds kLinger{2};
/// Past this many, there is no descriptor to spare for telling a client that there is no room.
constexpr std::size_t kMaxConnections = 2 * control::kMaxClients + 32;

}  // namespace

/// Keeps itself alive until close(), since at times it neither reads nor writes.
class Server::Connection : public Wire, public std::enable_shared_from_this<Connection> {
 public:
  Connection(asio::io_context& io, int descriptor) : socket_(io, descriptor), timer_(io) {}

  void start(control::Control& control, const control::Caller& caller) {
    self_ = shared_from_this();
    after(kHelloTime, [this] { conversation_->hello_time_is_up(); });
    conversation_ = std::make_unique<Conversation>(control, caller, *this);
  }

  void close() {
    conversation_.reset();
    std::error_code ignored;
    std::ignore = socket_.close(ignored);
    timer_.cancel(ignored);
    self_.reset();
  }

  void send(std::string message) override {
    const std::uint32_t length = htonl(message.size());
    waiting_.append(reinterpret_cast<const char*>(&length), sizeof length).append(message);
    waiting_payload_ += message.size();
    write();
  }

  void read_next(std::size_t max_bytes) override {
    reading_ = true;
    asio::async_read(socket_, asio::buffer(&length_, sizeof length_), then([this, max_bytes] {
                       if (hanging_up_) return discard_input();
                       if (ntohl(length_) <= max_bytes) return read_body();
                       reading_ = false;
                       conversation_->too_long();
                     }));
  }

  void hang_up() override {
    hanging_up_ = true;
    after(kLinger, [this] { close(); });
    if (!reading_) discard_input();
    write();
  }

  void watch_closely() override {
    if (!std::exchange(watched_, true)) expect_acknowledgements(socket_.native_handle());
  }

 private:
  /// A completion handler that closes the connection on failure, and else goes on with `step`.
  template <class Step>
  std::function<void(std::error_code, std::size_t)> then(Step step) {
    return [this, self = shared_from_this(), step](std::error_code failure, std::size_t /*bytes*/) {
      if (failure || !socket_.is_open()) return close();
      step();
    };
  }

  void after(std::chrono::seconds delay, std::function<void()> step) {
    timer_.expires_after(delay);
    timer_.async_wait([this, self = shared_from_this(), step = std::move(step)](std::error_code cancelled) {
      if (!cancelled && socket_.is_open()) step();
    });
  }

  /// The buffer grows as bytes arrive, so a length that is only claimed costs nothing.
  void read_body() {
    asio::async_read(socket_, asio::dynamic_buffer(body_), asio::transfer_exactly(ntohl(length_)),
                     then([this] {
                       if (hanging_up_) return discard_input();
                       reading_ = false;
                       conversation_->receive(std::exchange(body_, {}));
                     }));
  }

  /// Closing with input unread would reset the connection, and the client would never see our last message.
  void discard_input() {
    constexpr std::size_t kChunkBytes = 65536;
    body_.resize(kChunkBytes);
    socket_.async_read_some(asio::buffer(body_), then([this] { discard_input(); }));
  }

  void write() {
    if (!writing_.empty()) return;
    if (waiting_.empty()) {
      if (hanging_up_) shutdown(socket_.native_handle(), SHUT_WR);
      return;
    }
    writing_.swap(waiting_);
    asio::async_write(socket_, asio::buffer(writing_),
                      then([this, payload = std::exchange(waiting_payload_, 0)] {
                        std::string().swap(writing_);
                        conversation_->sent(payload);
                        write();
                      }));
  }

  asio::posix::stream_descriptor socket_;
  asio::steady_timer timer_;
  std::shared_ptr<Connection> self_;
  std::unique_ptr<Conversation> conversation_;
  std::uint32_t length_ = 0;
  std::string body_;
  std::string writing_;
  std::string waiting_;
  std::size_t waiting_payload_ = 0;
  bool reading_ = false;
  bool hanging_up_ = false;
  bool watched_ = false;
};

Server::Server(asio::io_context& io, control::Control& control, const std::filesystem::path& socket)
    : listener_(io, socket, acceptor(io, control, control::Transport::unix_socket)) {}

Server::Server(asio::io_context& io, control::Control& control, const std::string& address, int port)
    : listener_(io, address, port, "--rpc-port", acceptor(io, control, control::Transport::tcp)) {}

Server::~Server() {
  for (const auto& each : connections_) {
    if (const auto connection = each.lock()) connection->close();
  }
}

Listener::Accepted Server::acceptor(asio::io_context& io, control::Control& control,
                                    control::Transport transport) {
  return [this, &io, &control, transport](int descriptor, const std::string& address) {
    std::erase_if(connections_, [](const auto& each) { return each.expired(); });
    const auto connection = std::make_shared<Connection>(io, descriptor);
    if (connections_.size() >= kMaxConnections) return control.count_refusal();
    connections_.push_back(connection);
    connection->start(control, {transport, address});
  };
}

}  // namespace carillon::net::rpc
