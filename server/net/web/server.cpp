#include "net/web/server.h"

#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <map>

#include "library/folders.h"
#include "net/http/gate.h"
#include "net/http/peer.h"
#include "net/http/web_thread.h"
#include "net/oscquery/socket.h"
#include "net/rpc/conversation.h"
#include "net/web/routes.h"

namespace carillon::net::web {
namespace {

class RpcSocket final : public http::Peer, public rpc::Wire, public std::enable_shared_from_this<RpcSocket> {
 public:
  RpcSocket(asio::io_context& io, http::WebThread& web, http::ConnectionId id, control::Control& control,
            const control::Caller& caller)
      : web_(web), id_(id), hello_timer_(io, rpc::kHelloTime), conversation_(control, caller, *this) {}

  void await_hello() {
    hello_timer_.async_wait([alive = weak_from_this()](std::error_code /*cancelled*/) {
      if (const auto self = alive.lock()) self->conversation_.hello_time_is_up();
    });
  }

  void receive(std::string_view message) override { conversation_.receive(message); }
  void too_long() override { conversation_.too_long(); }
  void sent(std::size_t bytes) override { conversation_.sent(bytes); }

  void send(std::string message) override { web_.send(id_, std::move(message)); }
  void read_next(std::size_t max_bytes) override { web_.read_next(id_, max_bytes); }
  void hang_up() override { web_.hang_up(id_); }

 private:
  http::WebThread& web_;
  http::ConnectionId id_;
  asio::steady_timer hello_timer_;
  rpc::Conversation conversation_;
};

}  // namespace

/// Takes what the web thread hears to the control thread, where all state is.
class Server::Bridge : public std::enable_shared_from_this<Bridge> {
 public:
  Bridge(asio::io_context& io, control::Control& control, const Options& options)
      : io_(io), control_(control), gate_(options.hosts, options.origins), web_(hooks()) {}

  http::WebThread& web() { return web_; }

 private:
  /// [any thread] A task that runs after the server was destroyed does nothing.
  void post(std::function<void()> task) {
    asio::post(io_, [alive = weak_from_this(), task = std::move(task)] {
      if (!alive.expired()) task();
    });
  }

  void post_to(http::ConnectionId id, std::function<void(http::Peer&)> task) {
    post([this, id, task = std::move(task)] {
      if (const auto found = peers_.find(id); found != peers_.end()) task(*found->second);
    });
  }

  void answer(http::ConnectionId id, const http::Request& request) {
    const auto refusal = gate_.refusal(request);
    if (refusal) control_.count_refusal();
    web_.respond(id, refusal ? *refusal : respond(control_, pages_, request));
  }

  /// [web thread]
  std::optional<http::Response> refuse_upgrade(const http::Request& request) {
    auto refusal = gate_.refusal(request);
    if (!refusal && request.path != kRpcPath && request.path != kOscQueryPath)
      refusal = http::Response{404, "the WebSockets are at /rpc and, for OSCQuery, at /\n"};
    if (refusal) post([this] { control_.count_refusal(); });
    return refusal;
  }

  void open(http::ConnectionId id, const http::Request& request) {
    if (request.path == kRpcPath) {
      const control::Caller caller{control::Transport::websocket, request.address, http::token_of(request)};
      const auto socket = std::make_shared<RpcSocket>(io_, web_, id, control_, caller);
      socket->await_hello();
      peers_[id] = socket;
    } else {
      const auto socket = std::make_shared<oscquery::Socket>(io_, web_, id, desk_);
      socket->start({control::Transport::oscquery, request.address, http::token_of(request)});
      peers_[id] = socket;
    }
  }

  http::WebHooks hooks() {
    return {
        .request = [this](http::ConnectionId id,
                          const http::Request& request) { post([=, this] { answer(id, request); }); },
        .refuse_upgrade = [this](const http::Request& request) { return refuse_upgrade(request); },
        .opened = [this](http::ConnectionId id,
                         const http::Request& request) { post([=, this] { open(id, request); }); },
        .message =
            [this](http::ConnectionId id, std::string bytes) {
              post_to(id, [bytes = std::move(bytes)](http::Peer& peer) { peer.receive(bytes); });
            },
        .too_long = [this](http::ConnectionId id) { post_to(id, &http::Peer::too_long); },
        .sent = [this](http::ConnectionId id,
                       std::size_t bytes) { post_to(id, [bytes](http::Peer& peer) { peer.sent(bytes); }); },
        .closed = [this](http::ConnectionId id) { post([this, id] { peers_.erase(id); }); },
    };
  }

  asio::io_context& io_;
  control::Control& control_;
  const http::Gate gate_;
  const http::Pages pages_{library::factory_folder() / "web"};
  http::WebThread web_;
  osc::Desk desk_{control_};
  std::map<http::ConnectionId, std::shared_ptr<http::Peer>> peers_;
};

Server::Server(asio::io_context& io, control::Control& control, const Options& options)
    : bridge_(std::make_shared<Bridge>(io, control, options)),
      listener_(
          io, options.address, options.port, "--http-port",
          [this](int descriptor, const std::string& address) { bridge_->web().adopt(descriptor, address); }) {
}

Server::~Server() = default;

}  // namespace carillon::net::web
