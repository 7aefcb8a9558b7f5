#include "net/osc/tcp_listener.h"

#include <algorithm>
#include <asio/posix/stream_descriptor.hpp>

#include "net/osc/command.h"
#include "net/osc/framing.h"

namespace carillon::net::osc {
namespace {

/// Connections that have sent no packet yet. The oldest gives way to a new one, a stranger's first.
constexpr std::ptrdiff_t kMaxSilentConnections = 96;
constexpr std::size_t kBytesInWrite = 16384;

}  // namespace

class TcpListener::Connection final : public SocketLink {
 public:
  Connection(TcpListener& listener, int descriptor, std::string ip_address)
      : SocketLink(listener.io_),
        listener_(listener),
        socket_(listener.io_, descriptor),
        ip_address_(std::move(ip_address)) {}

  bool is_silent() const { return !sender_; }
  bool is_silent_stranger() const {
    return is_silent() && !listener_.desk_.control.allows_address(ip_address_);
  }

  void read() {
    reading_ = true;
    socket_.async_read_some(asio::buffer(input_),
                            while_alive(this, [this](std::error_code error, std::size_t size) {
                              reading_ = false;
                              input_ended_ = static_cast<bool>(error);
                              receive({input_.data(), size});
                              send_some();
                            }));
  }

 private:
  void receive(std::string_view input) {
    try {
      while (const std::optional<std::string> packet = framing_.take_packet(input)) {
        if (!listener_.desk_.admits(ip_address_, *packet)) {
          input_ended_ = true;
          return end();
        }
        if (!sender_) open_sender();
        sender_->receive(*packet);
      }
    } catch (const Error& error) {
      input_ended_ = true;
      if (sender_) return sender_->refuse("", error.what());
      listener_.desk_.log.add("OSC from " + ip_address_ + ": " + error.what());
      if (!is_silent_stranger()) output_ = framing_.frame(encode({std::string(kError), {"", error.what()}}));
    }
  }

  void open_sender() {
    const auto speaking = [](const auto& connection) { return !connection->is_silent(); };
    if (std::cmp_greater_equal(std::ranges::count_if(listener_.connections_, speaking), kMaxConnections)) {
      throw Error(ErrorCode::limit,
                  "OSC takes at most " + std::to_string(kMaxConnections) + " TCP connections");
    }
    sender_ = listener_.udp_.with_room([this] {
      return std::make_unique<Sender>(listener_.desk_, *this,
                                      control::Caller{control::Transport::osc, ip_address_});
    });
  }

  // A client may send its commands and close at once. They are still carried out, and answered if it listens.
  void send_some() override {
    if (!writing_) write();
    if (!input_ended_) {
      if (!reading_ && !(sender_ && sender_->congested())) read();
    } else if (!writing_ && !(sender_ && sender_->waiting())) {
      end();
    }
  }

  void write() {
    while (sender_ && output_.size() < kBytesInWrite) {
      const std::optional<std::string> packet = sender_->next_packet();
      if (!packet) break;
      output_ += framing_.frame(*packet);
    }
    if (output_.empty()) return;
    writing_ = true;
    socket_.async_write_some(asio::buffer(output_),
                             while_alive(this, [this](std::error_code error, std::size_t size) {
                               writing_ = false;
                               output_.erase(0, error ? output_.size() : size);
                               send_some();
                             }));
  }

  void end() override {
    std::erase_if(listener_.connections_,
                  [this](const auto& connection) { return connection.get() == this; });
  }

  TcpListener& listener_;
  std::array<char, 4096> input_{};
  std::string output_;
  /// After its buffers, so that it lets go of them before they are freed.
  asio::posix::stream_descriptor socket_;
  std::string ip_address_;
  Framing framing_;
  std::unique_ptr<Sender> sender_;
  bool reading_ = false;
  bool writing_ = false;
  bool input_ended_ = false;
};

TcpListener::TcpListener(asio::io_context& io, Desk& desk, UdpListener& udp, const std::string& address,
                         int port)
    : io_(io),
      desk_(desk),
      udp_(udp),
      listener_(io, address, port, "--osc-port",
                [this](int descriptor, const std::string& peer) { adopt(descriptor, peer); }) {}

void TcpListener::adopt(int descriptor, const std::string& address) {
  connections_.push_back(std::make_shared<Connection>(*this, descriptor, address));
  connections_.back()->read();
  if (std::ranges::count_if(connections_, &Connection::is_silent) > kMaxSilentConnections) {
    const auto stranger = std::ranges::find_if(connections_, &Connection::is_silent_stranger);
    connections_.erase(stranger != connections_.end()
                           ? stranger
                           : std::ranges::find_if(connections_, &Connection::is_silent));
  }
}

}  // namespace carillon::net::osc
