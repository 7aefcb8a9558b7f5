#include "net/http/pages.h"

#include <array>
#include <fstream>
#include <iterator>

namespace carillon::net::http {
namespace {

constexpr std::array<std::pair<std::string_view, const char*>, 5> kPageTypes{{
    {".html", "text/html; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".css", "text/css; charset=utf-8"},
    {".svg", "image/svg+xml"},
    {".txt", "text/plain; charset=utf-8"},
}};

const char* page_type(std::string_view name) {
  for (const auto& [extension, type] : kPageTypes) {
    if (name.ends_with(extension)) return type;
  }
  return nullptr;
}

/// The page runs its own script only, talks to this server only, and cannot be framed by another site.
/// Older Safaris do not count the server's WebSocket as 'self'.
std::string content_policy(const std::string& host) {
  const bool plain = !host.empty() && host.find_first_of(" \t;,'[") == std::string::npos;
  return "default-src 'self'; base-uri 'none'; frame-ancestors 'none'; connect-src 'self'" +
         (plain ? " ws://" + host : "");
}

}  // namespace

Pages::Pages(const std::filesystem::path& folder) {
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    if (!entry.is_regular_file(absent)) continue;
    std::ifstream file(entry.path(), std::ios::binary);
    if (file) files_[entry.path().filename()].assign(std::istreambuf_iterator<char>(file), {});
  }
}

std::optional<Response> Pages::serve(const Request& request) const {
  if (request.path == "/ui")
    return Response{.status = 308, .headers = {{"location", std::string(kPagesPath)}}};
  if (!request.path.starts_with(kPagesPath)) return std::nullopt;
  if (files_.empty()) return Response{404, "the web client is not installed; build the target `web`\n"};

  const std::string name = request.path == kPagesPath ? "index.html" : request.path.substr(kPagesPath.size());
  const auto file = files_.find(name);
  const char* type = page_type(name);
  if (file == files_.end() || type == nullptr) return std::nullopt;

  const auto twin = files_.find(name + ".gz");
  const bool compressed = twin != files_.end() && request.accept_encoding.find("gzip") != std::string::npos;
  Response response{200, (compressed ? twin : file)->second, type};
  response.headers = {{"content-security-policy", content_policy(request.host)}, {"vary", "accept-encoding"}};
  if (compressed) response.headers.emplace_back("content-encoding", "gzip");
  return response;
}

}  // namespace carillon::net::http
