// HTTP and WebSocket framing, by libwebsockets on a thread of its own. It knows no path and no client.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "net/http/message.h"

namespace carillon::net::http {

using ConnectionId = std::uint64_t;
enum class Payload { binary, text };

/// Each is called on the web thread.
struct WebHooks {
  /// Answer it with WebThread::respond().
  std::function<void(ConnectionId, Request)> request;
  /// Empty lets the request become a WebSocket.
  std::function<std::optional<Response>(const Request&)> refuse_upgrade;
  /// Nothing is read from it before WebThread::read_next().
  std::function<void(ConnectionId, Request)> opened;
  std::function<void(ConnectionId, std::string)> message;
  std::function<void(ConnectionId)> too_long;
  std::function<void(ConnectionId, std::size_t bytes)> sent;
  std::function<void(ConnectionId)> closed;  ///< Of a WebSocket.
};

/// Any thread may call these. A connection that has gone is passed over.
class WebThread {
 public:
  static constexpr std::size_t kMaxConnections = 320;
  static constexpr std::size_t kMaxRequestsFromAnAddress = 32;  ///< Open at once, WebSockets aside.

  explicit WebThread(WebHooks hooks);
  /// No hook is called afterwards.
  ~WebThread();
  WebThread(const WebThread&) = delete;
  WebThread& operator=(const WebThread&) = delete;

  void adopt(int descriptor, std::string address);
  /// Then closes the connection.
  void respond(ConnectionId id, Response response);

  // As rpc::Wire's, for a WebSocket.
  void send(ConnectionId id, std::string message, Payload payload = Payload::binary);
  void read_next(ConnectionId id, std::size_t max_bytes);
  void hang_up(ConnectionId id);

 private:
  class Loop;
  std::unique_ptr<Loop> loop_;
};

}  // namespace carillon::net::http
