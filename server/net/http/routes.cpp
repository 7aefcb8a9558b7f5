#include "net/http/routes.h"

#include <algorithm>
#include <array>

#include "carillon/v1/status.pb.h"
#include "model/spelling.h"
#include "net/http/gate.h"
#include "net/http/metrics.h"

namespace carillon::net::http {
namespace {

v1::Status status_of(const control::Control& control) {
  v1::Status status;
  control.read_status(status);
  return status;
}

Response health(const control::Control& control) {
  const v1::Status status = status_of(control);
  if (status.audio() == v1::Status::AUDIO_RUNNING) return {200, "ok\n"};
  return {503, "waiting: " + status.jack().waiting_reason() + "\n"};
}

Response metrics(const control::Control& control) {
  return {200, metrics_text(status_of(control)), "text/plain; version=0.0.4; charset=utf-8"};
}

Response front_page(const control::Control& /*control*/) {
  return {200,
          "This is Carillon, and this browser may use it.\n\n"
          "/healthz  whether audio runs\n"
          "/metrics  figures for Prometheus\n"
          "/rpc      the protobuf WebSocket\n"};
}

Response needs_upgrade(const control::Control& /*control*/) {
  return {.status = 426, .body = "this path is a WebSocket\n", .headers = {{"upgrade", "websocket"}}};
}

struct Route {
  std::string_view path;
  Response (*serve)(const control::Control&);
};

constexpr std::array kRoutes{Route{"/healthz", health}, Route{"/metrics", metrics},
                             Route{kRpcPath, needs_upgrade}, Route{"/", front_page}};

}  // namespace

Response respond(control::Control& control, const Pages& pages, const Request& request) {
  if (!control.allows({control::Transport::websocket, request.address, token_of(request)})) {
    control.count_refusal();
    return {.status = 401,
            .body = "a client on another machine needs a token; run `carillon pair` on the server\n",
            .headers = {{"www-authenticate", "Bearer"}}};
  }
  const auto* route = std::find_if(kRoutes.begin(), kRoutes.end(),
                                   [&](const Route& each) { return each.path == request.path; });
  const std::optional<Response> page = route == kRoutes.end() ? pages.serve(request) : std::nullopt;
  if (route == kRoutes.end() && !page)
    return {404, "there is nothing at " + model::quote(request.path) + "\n"};
  if (request.method == Request::Method::other) {
    return {.status = 405, .body = "only GET and HEAD are served\n", .headers = {{"allow", "GET, HEAD"}}};
  }
  // The pairing address. Asking as a machine of no address tells a real token from what loopback may send.
  if (request.path == "/ui/" && control.allows({control::Transport::websocket, "", request.query_token})) {
    return {.status = 303,
            .headers = {{"location", "/ui/"}, {"set-cookie", token_cookie(request.query_token)}}};
  }
  return page ? *page : route->serve(control);
}

}  // namespace carillon::net::http
