// What each HTTP path serves.
#pragma once

#include <string_view>

#include "control/control.h"
#include "net/http/message.h"
#include "net/http/pages.h"

namespace carillon::net::web {

inline constexpr std::string_view kRpcPath = "/rpc";
inline constexpr std::string_view kOscQueryPath = "/";  ///< Of its WebSocket.

/// [control thread] For a request that has passed the gate. Checks its token.
http::Response respond(control::Control& control, const http::Pages& pages, const http::Request& request);

}  // namespace carillon::net::web
