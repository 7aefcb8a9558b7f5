// Keeps other people's web pages out. A browser on an allowed machine runs any site's scripts, so where a
// request comes from says too little: its Origin tells which site asks, and its Host shows a name that was
// made to point at us.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "net/http/message.h"

namespace carillon::net::http {

class Gate {
 public:
  /// Besides `hosts`, any IP address, "localhost" and this machine's own name may be the Host. Besides
  /// `origins`, our own pages may be the Origin.
  Gate(const std::vector<std::string>& hosts, const std::vector<std::string>& origins);

  /// Empty if the request may pass.
  std::optional<Response> refusal(const Request& request) const;

 private:
  std::vector<std::string> hosts_;
  std::vector<std::string> origins_;
};

/// From the pairing address, a bearer header or the cookie, in that order. Empty if there is none.
std::string token_of(const Request& request);
/// The Set-Cookie value that makes a browser bring the token from now on.
std::string token_cookie(const std::string& token);

}  // namespace carillon::net::http
