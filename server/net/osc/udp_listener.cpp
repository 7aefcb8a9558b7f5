#include "net/osc/udp_listener.h"

#include <asio/ip/v6_only.hpp>

#include "net/ip_address.h"
#include "net/osc/command.h"

namespace carillon::net::osc {
namespace {

using namespace std::chrono_literals;

/// As much of it as the kernel allows. It holds a burst while the control thread is busy.
constexpr int kReceiveBufferBytes = 4 << 20;
/// Then the other clients have their turn.
constexpr auto kLongestTurn = 2ms;

// Nothing tells a UDP sender to slow down, and a socket's usual buffer holds some 250 small datagrams.
// So a long answer goes out in bursts.
constexpr int kDatagramsInBurst = 64;
constexpr auto kBurstInterval = 10ms;

/// A subscriber that has been silent for this long gives way to a newcomer, if there is no other room.
constexpr auto kDispensableAfter = 1min;

}  // namespace

class UdpListener::Peer final : public SocketLink {
 public:
  Peer(UdpListener& listener, Endpoint source, const std::string& ip_address)
      : SocketLink(listener.io_),
        sender(listener.desk_, *this, {control::Transport::osc, ip_address}),
        listener_(listener),
        source_(std::move(source)) {}

  Endpoint destination() const {
    const std::uint16_t named = port_ != 0 ? port_ : listener_.reply_port_;
    return {source_.address(), named != 0 ? named : source_.port()};
  }

  void receive(std::string_view packet) {
    sender.receive(packet);
    allowance_ = std::max(allowance_, 1);  // A question is never kept waiting for its one answer.
    send_some();
  }

  // An app that starts again sends from a new port but listens on the old one, and must not hear all twice.
  Prefixes claim_port(std::uint16_t port) override {
    if (port != 0) port_ = port;
    Prefixes taken;
    for (const auto& [source, other] : listener_.peers_) {
      if (other.get() != this && other->destination() == destination()) {
        taken.merge(other->sender.give_up_subscriptions());
      }
    }
    return taken;
  }

  Sender sender;

 private:
  void send_some() override {
    if (const auto now = Clock::now(); now >= next_burst_) {
      allowance_ = kDatagramsInBurst;
      next_burst_ = now + kBurstInterval;
    }
    for (; allowance_ > 0; --allowance_) {
      const std::optional<std::string> packet = sender.next_packet();
      if (!packet) return;
      listener_.send(*packet, destination());
    }
    if (std::exchange(pausing_, true)) return;
    after(kBurstInterval, [this] {
      pausing_ = false;
      send_some();
    });
  }

  void end() override {
    std::erase_if(listener_.peers_, [this](const auto& entry) { return entry.second.get() == this; });
  }

  UdpListener& listener_;
  Endpoint source_;
  std::uint16_t port_ = 0;
  int allowance_ = 0;
  Clock::time_point next_burst_;
  bool pausing_ = false;
};

UdpListener::UdpListener(asio::io_context& io, Desk& desk, const Endpoint& local)
    : io_(io), desk_(desk), socket_(io, local.protocol()) {
  if (local.address().is_v6()) socket_.set_option(asio::ip::v6_only(false));
  socket_.bind(local);
  socket_.non_blocking(true);
  socket_.set_option(asio::socket_base::receive_buffer_size(kReceiveBufferBytes));
}

void UdpListener::start() {
  socket_.async_wait(asio::socket_base::wait_read,
                     while_alive(this, [this](std::error_code) { receive_some(); }));
}

void UdpListener::receive_some() {
  const auto end_of_turn = Clock::now() + kLongestTurn;
  do {
    Endpoint source;
    std::error_code error;
    const std::size_t size = socket_.receive_from(asio::buffer(datagram_), source, 0, error);
    if (error) return start();
    try {
      receive({datagram_.data(), size}, source);
    } catch (const std::exception& failure) {
      // Were it to leave this loop, nothing would ever read the socket again.
      desk_.log.add(std::string("OSC: internal error: ") + failure.what());
    }
  } while (Clock::now() < end_of_turn);
  asio::post(io_, while_alive(this, [this] { receive_some(); }));
}

void UdpListener::receive(std::string_view packet, const Endpoint& source) {
  const std::string ip_address = net::text_of(source.address());
  if (!desk_.admits(ip_address, packet)) return;
  try {
    peer_at(source, ip_address).receive(packet);
  } catch (const Error& error) {
    desk_.log.add("OSC from " + ip_address + ": " + error.what());
    if (address_in(packet) == kError) return;
    send(encode({std::string(kError), {std::string(address_in(packet)), error.what()}}),
         {source.address(), reply_port_ != 0 ? reply_port_ : source.port()});
  }
}

UdpListener::Peer& UdpListener::peer_at(const Endpoint& source, const std::string& ip_address) {
  if (const auto known = peers_.find(source); known != peers_.end()) return *known->second;
  // What comes from where a subscriber's feedback goes is that subscriber's.
  for (const auto& [other_source, peer] : peers_) {
    if (peer->sender.has_state() && peer->destination() == source) return *peer;
  }
  const auto make_peer = [&] { return std::make_shared<Peer>(*this, source, ip_address); };
  return *peers_.emplace(source, with_room(make_peer)).first->second;
}

bool UdpListener::make_room() {
  const auto now = Clock::now();
  const auto worth = [](const Sender& sender) { return std::pair(sender.has_state(), sender.last_heard()); };
  auto least = peers_.end();
  for (auto entry = peers_.begin(); entry != peers_.end(); ++entry) {
    const Sender& sender = entry->second->sender;
    if (sender.waiting() || (sender.has_state() && now - sender.last_heard() < kDispensableAfter)) continue;
    if (least == peers_.end() || worth(sender) < worth(least->second->sender)) least = entry;
  }
  if (least == peers_.end()) return false;
  peers_.erase(least);
  return true;
}

void UdpListener::send(std::string_view packet, const Endpoint& destination) {
  std::error_code lost;  // As any datagram may be.
  socket_.send_to(asio::buffer(packet), destination, 0, lost);
}

}  // namespace carillon::net::osc
