#include "cli/socket.h"

#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <utility>
#include <vector>

#include "cli/failure.h"
#include "cli/input.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

/// For connecting, and for each step of an upload.
constexpr timeval kSendTimeout{10, 0};
/// After this much silence the kernel starts to ask whether the other machine is still there.
constexpr int kKeepAliveSeconds = 5;
/// Far above any real reply. A longer one shows that something else listens on that port.
constexpr std::uint32_t kMaxMessageBytes = 256 << 20;

std::vector<std::string> usual_paths() {
  std::vector<std::string> paths;
  if (const char* session = std::getenv("XDG_RUNTIME_DIR"); session != nullptr && session[0] == '/') {
    paths.push_back(std::string(session) + "/carillon/carillon.sock");
  }
  // Where a server that was started outside a login session listens. Anybody may make a folder in /tmp.
  const std::string fallback = "/tmp/carillon-" + std::to_string(getuid());
  struct stat facts {};
  if (lstat(fallback.c_str(), &facts) == 0 && S_ISDIR(facts.st_mode) && facts.st_uid == getuid()) {
    paths.push_back(fallback + "/carillon.sock");
  }
  paths.emplace_back("/run/carillon/carillon.sock");
  return paths;
}

std::pair<std::string, std::string> split_host(const std::string& text) {
  const bool bracketed = text.starts_with('[') && text.find(']') != std::string::npos;
  const std::size_t colon = text.rfind(':');
  const bool has_port = bracketed ? !text.ends_with(']') : std::ranges::count(text, ':') == 1;
  const std::string host = bracketed  ? text.substr(1, text.find(']') - 1)
                           : has_port ? text.substr(0, colon)
                                      : text;
  const std::string port = has_port ? text.substr(colon + 1) : std::string(kDefaultRpcPort);
  const double number =
      port.find_first_not_of("0123456789") == std::string::npos ? parse_number(port).value_or(0) : 0;
  if (host.empty() || number < 1 || number > 65535) {
    throw WrongUsage("--host takes HOST or HOST:PORT with a port from 1 to 65535, not " + quote(text));
  }
  return {host, port};
}

}  // namespace

Socket::Socket(int family, std::string name)
    : descriptor_(::socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0)), name_(std::move(name)) {
  setsockopt(descriptor_, SOL_SOCKET, SO_SNDTIMEO, &kSendTimeout, sizeof kSendTimeout);
  if (family == AF_UNIX) return;
  const int on = 1;
  setsockopt(descriptor_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  setsockopt(descriptor_, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
  setsockopt(descriptor_, IPPROTO_TCP, TCP_KEEPIDLE, &kKeepAliveSeconds, sizeof kKeepAliveSeconds);
  setsockopt(descriptor_, IPPROTO_TCP, TCP_KEEPINTVL, &kKeepAliveSeconds, sizeof kKeepAliveSeconds);
}

Socket::Socket(Socket&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), name_(std::move(other.name_)) {}

Socket& Socket::operator=(Socket&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  return *this;
}

Socket::~Socket() {
  if (descriptor_ >= 0) close(descriptor_);
}

int Socket::connect(const void* address, std::size_t size) const {
  if (::connect(descriptor_, static_cast<const sockaddr*>(address), size) == 0) return 0;
  return errno == EINPROGRESS || errno == EAGAIN ? ETIMEDOUT : errno;
}

Socket Socket::to_path(const std::string& path) {
  const std::vector<std::string> paths = path.empty() ? usual_paths() : std::vector{path};
  for (const std::string& candidate : paths) {
    sockaddr_un address{AF_UNIX, {}};
    candidate.copy(address.sun_path, sizeof address.sun_path - 1);
    Socket socket(AF_UNIX, candidate);
    const int error =
        candidate.size() < sizeof address.sun_path ? socket.connect(&address, sizeof address) : ENAMETOOLONG;
    if (error == 0) return socket;
    if (error != ENOENT && error != ECONNREFUSED) {
      throw Failure("cannot connect to " + candidate + ": " + std::strerror(error) +
                    (error == EACCES ? "; the service's socket is for members of the group audio" : ""));
    }
  }
  throw Failure("no server answers at " + joined(paths, " or ") +
                "; start carillond, or say where it is with --socket or --host");
}

Socket Socket::to_host(const std::string& host_and_port) {
  const auto [host, port] = split_host(host_and_port);
  addrinfo wanted{};
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), port.c_str(), &wanted, &found); error != 0) {
    throw Failure("cannot find the host " + quote(host) + ": " + gai_strerror(error));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  const std::string name = host + " port " + port;
  int error = 0;
  for (const addrinfo* address = found; address != nullptr; address = address->ai_next) {
    Socket socket(address->ai_family, name);
    error = socket.connect(address->ai_addr, address->ai_addrlen);
    if (error == 0) return socket;
  }
  throw Failure("cannot connect to " + name + ": " + std::strerror(error) +
                "; carillond must run there, with --listen");
}

void Socket::send(std::string_view message) {
  const std::uint32_t length = htonl(message.size());
  const std::string framed =
      std::string(reinterpret_cast<const char*>(&length), sizeof length).append(message);
  for (std::string_view rest = framed; !rest.empty();) {
    const ssize_t sent = ::send(descriptor_, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno == EAGAIN) throw Failure("the server at " + name_ + " has stopped reading");
    if (sent < 0 && errno != EINTR) return;
    rest.remove_prefix(std::max<ssize_t>(sent, 0));
  }
}

std::string Socket::receive(Patience patience) {
  std::uint32_t length = 0;
  std::memcpy(&length, read(sizeof length, patience).data(), sizeof length);
  if (ntohl(length) > kMaxMessageBytes)
    throw Failure("what answers at " + name_ + " is not Carillon's protobuf port");
  return read(ntohl(length), patience);
}

std::string Socket::read(std::size_t size, Patience patience) {
  std::string bytes(size, '\0');
  for (std::size_t filled = 0; filled < size;) {
    pollfd readable{descriptor_, POLLIN, 0};
    if (patience && poll(&readable, 1, static_cast<int>(std::chrono::milliseconds(*patience).count())) == 0) {
      throw Failure("the server at " + name_ + " has not answered in " + std::to_string(patience->count()) +
                    " s");
    }
    const ssize_t count = recv(descriptor_, &bytes[filled], size - filled, 0);
    if (count == 0 || (count < 0 && errno != EINTR))
      throw Failure("the server at " + name_ + " closed the connection");
    filled += std::max<ssize_t>(count, 0);
  }
  return bytes;
}

}  // namespace carillon::cli
