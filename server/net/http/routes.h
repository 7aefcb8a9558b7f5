// What each HTTP path serves.
#pragma once

#include <string_view>

#include "control/control.h"
#include "net/http/message.h"
#include "net/http/pages.h"

namespace carillon::net::http {

inline constexpr std::string_view kRpcPath = "/rpc";
inline constexpr std::string_view kOscQueryPath = "/";  ///< Of its WebSocket.

/// [control thread] For a request that has passed the gate. Checks its token.
Response respond(control::Control& control, const Pages& pages, const Request& request);

}  // namespace carillon::net::http
