#include "net/http/web_thread.h"

#include <libwebsockets.h>
#include <strings.h>

#include <algorithm>
#include <array>
#include <deque>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "model/error.h"
#include "net/listener.h"

namespace carillon::net::http {
namespace {

constexpr int kHangUp = -1;
constexpr int kMaxHeaderBytes = 8192;
constexpr int kMaxArguments = 8;
constexpr std::size_t kResponsePieceBytes = 65536;
/// How long a client has to read a piece of a response, or the last messages of a WebSocket that is being
/// closed.
constexpr int kFarewellSeconds = 5;
/// By default the library cuts off a WebSocket that leaves a ping unanswered after five minutes, as one that
/// only sends does. TCP tells whether the client is still there.
constexpr lws_retry_bo_t kNoPings{};

struct Connection {
  ConnectionId id = 0;
  Request request;
  bool websocket = false;
  std::string response;
  std::size_t written = 0;
  std::string inbox;
  std::size_t max_bytes = 0;
  std::deque<std::pair<std::string, Payload>> outbox;
  bool hanging_up = false;
};

std::string header(lws* socket, lws_token_indexes name) {
  std::string value(lws_hdr_total_length(socket, name) + 1, '\0');
  value.resize(std::max(0, lws_hdr_copy(socket, value.data(), static_cast<int>(value.size()), name)));
  return value;
}

void read_request(lws* socket, Request& request) {
  char* path = nullptr;
  int length = 0;
  const int method = lws_http_get_uri_and_method(socket, &path, &length);
  request.method = method == LWSHUMETH_GET    ? Request::Method::get
                   : method == LWSHUMETH_HEAD ? Request::Method::head
                                              : Request::Method::other;
  if (method >= 0) request.path.assign(path, length);
  constexpr std::string_view kToken = "token=";
  for (int index = 0; index < kMaxArguments; ++index) {
    std::string argument(lws_hdr_fragment_length(socket, WSI_TOKEN_HTTP_URI_ARGS, index) + 2, '\0');
    argument.resize(
        std::max(0, lws_hdr_copy_fragment(socket, argument.data(), static_cast<int>(argument.size()),
                                          WSI_TOKEN_HTTP_URI_ARGS, index)));
    if (argument.starts_with(kToken)) {
      request.query_token = argument.substr(kToken.size());
    } else if (request.query.empty()) {
      request.query = argument;
    }
  }
  request.host = header(socket, WSI_TOKEN_HOST);
  request.origin = header(socket, WSI_TOKEN_ORIGIN);
  request.authorization = header(socket, WSI_TOKEN_HTTP_AUTHORIZATION);
  request.cookie = header(socket, WSI_TOKEN_HTTP_COOKIE);
  request.accept = header(socket, WSI_TOKEN_HTTP_ACCEPT);
  request.accept_encoding = header(socket, WSI_TOKEN_HTTP_ACCEPT_ENCODING);
}

/// The library keeps what the socket does not take at once, and wants room in front for a frame's header.
bool write(lws* socket, const std::string& bytes, lws_write_protocol kind) {
  std::string padded = std::string(LWS_PRE, '\0') + bytes;
  return lws_write(socket, reinterpret_cast<unsigned char*>(padded.data()) + LWS_PRE, bytes.size(), kind) >=
         0;
}

/// Outside a callback of the socket's own, the library acts on this only when told to.
void resume_reading(lws* socket) {
  lws_rx_flow_control(socket, LWS_RXFLOW_REASON_APPLIES_ENABLE | LWS_RXFLOW_REASON_USER_BOOL |
                                  LWS_RXFLOW_REASON_FLAG_PROCESS_NOW);
}

/// Java's HTTP client and `curl --http2` offer HTTP/2 with each request. The library can only take an offer
/// or end the request; but it compares the name again afterwards, and one that it does not know stays
/// HTTP/1.1.
bool decline_other_upgrade(char* protocol) {
  if (strcasecmp(protocol, "websocket") == 0) return false;
  protocol[0] = '-';
  return true;
}

std::string text_of(const Request& request, const Response& response) {
  std::string text =
      "HTTP/1.1 " + std::to_string(response.status) + " \r\ncontent-type: " + response.content_type +
      "\r\ncontent-length: " + std::to_string(response.body.size()) +
      "\r\ncache-control: no-store\r\nx-content-type-options: nosniff\r\nconnection: close\r\n";
  for (const auto& [name, value] : response.headers)
    text.append(name).append(": ").append(value).append("\r\n");
  text.append("\r\n").append(request.method == Request::Method::head ? "" : response.body);
  return text;
}

Response with_body(Response response) {
  try {
    if (response.make_body) response.body = std::exchange(response.make_body, {})();
    return response;
  } catch (const std::exception& failure) {
    return {500, std::string(failure.what()) + "\n"};
  }
}

/// A piece at a time, so that a large response may take long on a slow line as long as it moves.
int write_response(lws* socket, Connection& connection) {
  if (connection.response.empty()) return 0;
  const std::string piece = connection.response.substr(connection.written, kResponsePieceBytes);
  connection.written += piece.size();
  if (!write(socket, piece, LWS_WRITE_HTTP) || connection.written == connection.response.size())
    return kHangUp;
  lws_set_timeout(socket, PENDING_TIMEOUT_USER_OK, kFarewellSeconds);
  lws_callback_on_writable(socket);
  return 0;
}

/// Too short for a new connection's buffer to refuse.
void turn_away(int descriptor, const std::string& reason) {
  const std::string text = text_of({}, {503, reason + "\n"});
  send(descriptor, text.data(), text.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  close(descriptor);
}

}  // namespace

class WebThread::Loop {
 public:
  explicit Loop(WebHooks hooks) : hooks_(std::move(hooks)) {
    lws_set_log_level(0, nullptr);  // It would log each malformed request.
    lws_context_creation_info info{};
    info.port = CONTEXT_PORT_NO_LISTEN_SERVER;
    info.protocols = protocols_.data();
    info.user = this;
    info.uid = info.gid = -1;
    info.max_http_header_data = kMaxHeaderBytes;
    info.fd_limit_per_thread = 2 * kMaxConnections;  // Or it makes tables as large as RLIMIT_NOFILE.
    info.retry_and_idle_policy = &kNoPings;
    context_ = lws_create_context(&info);
    if (context_ == nullptr)
      throw Error(ErrorCode::unavailable, "the HTTP server cannot start; turn it off with --http-port 0");
    thread_ = std::thread([this] {
      while (!ending_) lws_service(context_, 0);
    });
    pthread_setname_np(thread_.native_handle(), "carillon-web");
  }

  ~Loop() {
    run([this] { ending_ = true; });
    thread_.join();
    lws_context_destroy(context_);
  }

  /// [any thread]
  void run(std::function<void()> task) {
    const std::lock_guard lock(mutex_);
    tasks_.push_back(std::move(task));
    if (tasks_.size() == 1) lws_cancel_service(context_);
  }

  /// [any thread]
  void with(ConnectionId id, std::function<void(lws*, Connection&)> task) {
    run([this, id, task = std::move(task)] {
      for (auto& [socket, connection] : connections_) {
        if (connection.id == id) return task(socket, connection);
      }
    });
  }

  void adopt(int descriptor, const std::string& address) {
    const std::size_t from_there = std::count_if(
        connections_.begin(), connections_.end(),
        [&](const auto& each) { return each.second.request.address == address && !each.second.websocket; });
    if (connections_.size() >= kMaxConnections) {
      turn_away(descriptor,
                "the server takes at most " + std::to_string(kMaxConnections) + " HTTP connections");
    } else if (from_there >= kMaxRequestsFromAnAddress) {
      turn_away(descriptor, "an address may have at most " + std::to_string(kMaxRequestsFromAnAddress) +
                                " requests open");
    } else if (lws* socket = lws_adopt_socket(context_, descriptor)) {
      connections_[socket] = {++last_id_, {address}};
    }
  }

 private:
  static int callback(lws* socket, lws_callback_reasons reason, void* /*session*/, void* data,
                      std::size_t size) {
    if (socket == nullptr) return 0;
    Loop& loop = *static_cast<Loop*>(lws_context_user(lws_get_context(socket)));
    if (reason == LWS_CALLBACK_EVENT_WAIT_CANCELLED) loop.run_tasks();
    const auto found = loop.connections_.find(socket);
    if (found == loop.connections_.end()) return 0;
    if (reason == LWS_CALLBACK_HTTP_CONFIRM_UPGRADE && decline_other_upgrade(static_cast<char*>(data)))
      return 0;
    if (reason != LWS_CALLBACK_WSI_DESTROY)
      return loop.serve(socket, found->second, reason,
                        {static_cast<char*>(data), data != nullptr ? size : 0});
    if (found->second.websocket && !loop.ending_) loop.hooks_.closed(found->second.id);
    loop.connections_.erase(found);
    return 0;
  }

  void run_tasks() {
    std::unique_lock lock(mutex_);
    const auto tasks = std::exchange(tasks_, {});
    lock.unlock();
    for (const auto& task : tasks) task();
  }

  int serve(lws* socket, Connection& connection, lws_callback_reasons reason, std::string_view data) {
    switch (reason) {
      case LWS_CALLBACK_HTTP:
        read_request(socket, connection.request);
        lws_set_timeout(socket, NO_PENDING_TIMEOUT, 0);  // Until the answer is there.
        hooks_.request(connection.id, connection.request);
        return 0;
      case LWS_CALLBACK_HTTP_WRITEABLE: return write_response(socket, connection);
      case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE: {
        read_request(socket, connection.request);
        const auto refusal = hooks_.refuse_upgrade(connection.request);
        if (refusal) write(socket, text_of(connection.request, *refusal), LWS_WRITE_HTTP);
        return refusal ? kHangUp : 0;
      }
      case LWS_CALLBACK_ESTABLISHED:
        connection.websocket = true;
        expect_acknowledgements(lws_get_socket_fd(socket));
        lws_rx_flow_control(socket, 0);
        hooks_.opened(connection.id, connection.request);
        return 0;
      case LWS_CALLBACK_RECEIVE: receive(socket, connection, data); return 0;
      case LWS_CALLBACK_SERVER_WRITEABLE: return write_next(socket, connection);
      default: return 0;
    }
  }

  void receive(lws* socket, Connection& connection, std::string_view piece) const {
    if (connection.hanging_up) return;
    if (connection.inbox.size() + piece.size() > connection.max_bytes) {
      lws_rx_flow_control(socket, 0);
      return hooks_.too_long(connection.id);
    }
    connection.inbox += piece;
    if (lws_is_final_fragment(socket) == 0) return;
    lws_rx_flow_control(socket, 0);
    hooks_.message(connection.id, std::exchange(connection.inbox, {}));
  }

  int write_next(lws* socket, Connection& connection) const {
    if (connection.outbox.empty()) {
      if (connection.hanging_up) lws_close_reason(socket, LWS_CLOSE_STATUS_POLICY_VIOLATION, nullptr, 0);
      return connection.hanging_up ? kHangUp : 0;
    }
    const auto& [message, payload] = connection.outbox.front();
    if (!write(socket, message, payload == Payload::text ? LWS_WRITE_TEXT : LWS_WRITE_BINARY)) return kHangUp;
    hooks_.sent(connection.id, message.size());
    connection.outbox.pop_front();
    lws_callback_on_writable(socket);
    return 0;
  }

  WebHooks hooks_;
  std::array<lws_protocols, 2> protocols_{{{"carillon.v1", callback}}};
  std::map<lws*, Connection> connections_;
  ConnectionId last_id_ = 0;
  bool ending_ = false;
  std::mutex mutex_;
  std::vector<std::function<void()>> tasks_;
  lws_context* context_ = nullptr;
  std::thread thread_;
};

WebThread::WebThread(WebHooks hooks) : loop_(std::make_unique<Loop>(std::move(hooks))) {}

WebThread::~WebThread() = default;

void WebThread::adopt(int descriptor, std::string address) {
  loop_->run([&loop = *loop_, descriptor, address = std::move(address)] { loop.adopt(descriptor, address); });
}

void WebThread::respond(ConnectionId id, Response response) {
  loop_->with(id, [response = std::move(response)](lws* socket, Connection& connection) mutable {
    connection.response = text_of(connection.request, with_body(std::move(response)));
    lws_set_timeout(socket, PENDING_TIMEOUT_USER_OK, kFarewellSeconds);
    lws_callback_on_writable(socket);
  });
}

void WebThread::send(ConnectionId id, std::string message, Payload payload) {
  loop_->with(id, [message = std::move(message), payload](lws* socket, Connection& connection) mutable {
    connection.outbox.emplace_back(std::move(message), payload);
    lws_callback_on_writable(socket);
  });
}

void WebThread::read_next(ConnectionId id, std::size_t max_bytes) {
  loop_->with(id, [max_bytes](lws* socket, Connection& connection) {
    connection.max_bytes = max_bytes;
    resume_reading(socket);
  });
}

void WebThread::hang_up(ConnectionId id) {
  loop_->with(id, [](lws* socket, Connection& connection) {
    connection.hanging_up = true;
    resume_reading(socket);
    lws_set_timeout(socket, PENDING_TIMEOUT_USER_OK, kFarewellSeconds);
    lws_callback_on_writable(socket);
  });
}

}  // namespace carillon::net::http
