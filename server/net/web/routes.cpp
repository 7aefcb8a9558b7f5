#include "net/web/routes.h"

#include <algorithm>
#include <array>

#include "carillon/v1/status.pb.h"
#include "model/spelling.h"
#include "net/http/gate.h"
#include "net/http/metrics.h"
#include "net/oscquery/tree.h"
#include "net/touchosc.h"

namespace carillon::net::web {
namespace {

v1::Status status_of(const control::Control& control) {
  v1::Status status;
  control.read_status(status);
  return status;
}

http::Response health(const control::Control& control) {
  const v1::Status status = status_of(control);
  if (status.audio() == v1::Status::AUDIO_RUNNING) return {200, "ok\n"};
  return {503, "waiting: " + status.jack().waiting_reason() + "\n"};
}

http::Response metrics(const control::Control& control) {
  return {200, http::metrics_text(status_of(control)), "text/plain; version=0.0.4; charset=utf-8"};
}

http::Response touchosc_file(const control::Control& control) {
  return {.content_type = "application/octet-stream",
          .headers = {{"content-disposition", "attachment; filename=\"carillon.tosc\""}},
          .make_body = [scene = control.scene()] { return touchosc_layout(scene); }};
}

http::Response needs_upgrade(const control::Control& /*control*/) {
  return {.status = 426, .body = "this path is a WebSocket\n", .headers = {{"upgrade", "websocket"}}};
}

struct Route {
  std::string_view path;
  http::Response (*serve)(const control::Control&);
};

constexpr std::array kRoutes{Route{"/healthz", health}, Route{"/metrics", metrics},
                             Route{kRpcPath, needs_upgrade}, Route{"/ui/carillon.tosc", touchosc_file}};

/// The web client, and the address that pairs a browser with it.
http::Response serve_page(const control::Control& control, const http::Pages& pages,
                          const http::Request& request) {
  // Asking as a machine of no address tells a real token from what loopback may send.
  if (request.path == http::kPagesPath &&
      control.allows({control::Transport::websocket, "", request.query_token})) {
    return {.status = 303,
            .headers = {{"location", std::string(http::kPagesPath)},
                        {"set-cookie", http::token_cookie(request.query_token)}}};
  }
  return pages.serve(request).value_or(
      http::Response{404, "there is nothing at " + model::quote(request.path) + "\n"});
}

bool is_a_browsers_visit(const http::Request& request) {
  return request.path == "/" && request.query.empty() &&
         request.accept.find("text/html") != std::string::npos;
}

}  // namespace

http::Response respond(control::Control& control, const http::Pages& pages, const http::Request& request) {
  const auto* route = std::ranges::find(kRoutes, request.path, &Route::path);
  const bool page = request.path == "/ui" || request.path.starts_with(http::kPagesPath);
  const auto transport =
      route != kRoutes.end() || page ? control::Transport::websocket : control::Transport::oscquery;
  if (!control.allows({transport, request.address, http::token_of(request)})) {
    control.count_refusal();
    return {.status = 401,
            .body = "a client on another machine needs a token; run `carillon pair` on the server\n",
            .headers = {{"www-authenticate", "Bearer"}}};
  }
  if (request.method == http::Request::Method::other) {
    return {.status = 405, .body = "only GET and HEAD are served\n", .headers = {{"allow", "GET, HEAD"}}};
  }
  if (route != kRoutes.end()) return route->serve(control);
  if (page) return serve_page(control, pages, request);
  if (is_a_browsers_visit(request))
    return {.status = 303, .headers = {{"location", std::string(http::kPagesPath)}}};
  return oscquery::describe(control, request);
}

}  // namespace carillon::net::web
