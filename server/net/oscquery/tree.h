// The OSC addresses as OSCQuery's JSON tree, from which a controller builds its own surface.
#pragma once

#include <string>
#include <string_view>

#include "control/control.h"
#include "net/http/message.h"

namespace carillon::net::oscquery {

/// [control thread] The node at the request's path with all below it, or the attribute that the query names.
http::Response describe(const control::Control& control, const http::Request& request);

/// Whether the path is one of the tree's commands, which have no value.
bool is_action(std::string_view path);

/// As a JSON string, quotes included.
std::string json_string(std::string_view text);

}  // namespace carillon::net::oscquery
