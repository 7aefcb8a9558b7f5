// A blocking connection to the server, which carries messages behind their lengths.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace carillon::cli {

inline constexpr std::string_view kDefaultRpcPort = "8441";

/// How long the server may keep silent. Empty waits for ever.
using Patience = std::optional<std::chrono::seconds>;

class Socket {
 public:
  /// With an empty path, the user's server and then the service. Both throw if there is no answer.
  static Socket to_path(const std::string& path);
  /// "box", "box:8441", "::1" or "[::1]:8441".
  static Socket to_host(const std::string& host_and_port);

  Socket(Socket&& other) noexcept;
  Socket& operator=(Socket&& other) noexcept;
  ~Socket();

  /// Does not mind if the server has hung up: receive() then brings its reason, or says so.
  void send(std::string_view message);
  std::string receive(Patience patience);

 private:
  Socket(int family, std::string name);
  /// 0, or the error number.
  int connect(const void* address, std::size_t size) const;
  std::string read(std::size_t size, Patience patience);

  int descriptor_;
  std::string name_;
};

}  // namespace carillon::cli
