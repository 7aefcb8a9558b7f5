// As much of an HTTP request and of its response as the routes deal in.
#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace carillon::net::http {

struct Request {
  enum class Method { get, head, other };

  std::string address;  ///< The client's.
  Method method = Method::get;
  std::string path;         ///< Decoded, without the query.
  std::string query_token;  ///< From `?token=`.
  std::string query;        ///< The first argument that is not the token.
  // Headers, each empty if absent.
  std::string host;
  std::string origin;
  std::string authorization;
  std::string cookie;
  std::string accept;
  std::string accept_encoding;
};

struct Response {
  int status = 200;
  std::string body;
  std::string content_type = "text/plain; charset=utf-8";
  std::vector<std::pair<std::string, std::string>> headers;
  /// [web thread] Makes a body that would take the control thread too long. It may use nothing that is live.
  std::function<std::string()> make_body;
};

}  // namespace carillon::net::http
