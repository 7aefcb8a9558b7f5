#include "net/http/gate.h"

#include <arpa/inet.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>

#include "model/spelling.h"

namespace carillon::net::http {
namespace {

constexpr std::string_view kCookiePrefix = "carillon_token=";

std::string name_in(const std::string& host) {
  if (host.starts_with('[')) return host.substr(1, host.find(']') - 1);
  std::string name = host.substr(0, host.find(':'));
  if (name.ends_with('.')) name.pop_back();
  return name;
}

bool is_ip_address(const std::string& name) {
  in6_addr parsed{};
  return inet_pton(AF_INET, name.c_str(), &parsed) == 1 || inet_pton(AF_INET6, name.c_str(), &parsed) == 1;
}

bool is_among(std::string_view name, const std::vector<std::string>& names) {
  return std::any_of(names.begin(), names.end(),
                     [&](const auto& each) { return model::same_ignoring_case(name, each); });
}

}  // namespace

Gate::Gate(const std::vector<std::string>& hosts, const std::vector<std::string>& origins)
    : hosts_{"localhost"} {
  std::array<char, HOST_NAME_MAX + 1> buffer{};
  gethostname(buffer.data(), HOST_NAME_MAX);
  const std::string own = buffer.data();
  hosts_.insert(hosts_.end(), {own, own.substr(0, own.find('.')) + ".local"});
  for (const std::string& host : hosts) hosts_.push_back(name_in(host));
  for (const std::string& origin : origins)
    origins_.push_back(origin.substr(0, origin.find_last_not_of('/') + 1));
}

std::optional<Response> Gate::refusal(const Request& request) const {
  const std::string name = name_in(request.host);
  if (!request.host.empty() && !is_ip_address(name) && !is_among(name, hosts_)) {
    return Response{403,
                    "this server is not known as " + model::quote(name) + "; add the name to access.hosts\n"};
  }
  if (!request.origin.empty() && !is_among(request.origin, origins_) &&
      !is_among(request.origin, {"http://" + request.host, "https://" + request.host})) {
    return Response{403, "pages from " + model::quote(request.origin) +
                             " may not use this server; add the site to access.origins\n"};
  }
  return std::nullopt;
}

std::string token_of(const Request& request) {
  if (!request.query_token.empty()) return request.query_token;
  constexpr std::string_view kBearer = "bearer ";
  if (model::same_ignoring_case(std::string_view(request.authorization).substr(0, kBearer.size()), kBearer)) {
    return request.authorization.substr(kBearer.size());
  }
  for (std::string_view rest = request.cookie; !rest.empty();) {
    const std::string_view cookie = rest.substr(0, rest.find_first_of("; "));
    if (cookie.starts_with(kCookiePrefix)) return std::string(cookie.substr(kCookiePrefix.size()));
    rest.remove_prefix(std::min(cookie.size() + 1, rest.size()));
  }
  return "";
}

std::string token_cookie(const std::string& token) {
  // Lax, as a Strict cookie is withheld after the redirect when the address was opened from another app.
  return std::string(kCookiePrefix) + token + "; Path=/; Max-Age=31536000; HttpOnly; SameSite=Lax";
}

}  // namespace carillon::net::http
