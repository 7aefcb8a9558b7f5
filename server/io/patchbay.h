// Remembers what our JACK ports were connected to, so that it comes back with the server or the other client.
#pragma once

#include <chrono>
#include <compare>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace carillon::io {

struct Cable {
  std::string port;  ///< Ours, without the client's name.
  std::string peer;  ///< The other's full name.
  auto operator<=>(const Cable&) const = default;
};

/// A cable that is pulled while both of its ports stay was pulled by the user, and is forgotten. One that
/// went with a port, or with the server, is plugged in again when they return.
class Patchbay {
 public:
  using Clock = std::chrono::steady_clock;
  /// A client or server that ends pulls its cables first, and its ports follow within this time.
  static constexpr std::chrono::seconds kSettling{1};
  /// Of cables whose ports are away, the longest absent are forgotten beyond this many.
  static constexpr std::size_t kMaxAbsent = 256;

  struct Graph {
    std::vector<std::string> own_ports;
    std::vector<std::string> peers;  ///< Every port on the server.
    std::vector<Cable> cables;
  };

  void want(const Cable& cable);
  bool remembers(const Cable& cable) const { return cables_.contains(cable); }
  /// Returns whether it was remembered.
  bool forget(const Cable& cable) { return cables_.erase(cable) != 0; }
  /// That port is new. If it had cables it went and returned, perhaps between two looks, and nobody pulled
  /// them.
  void welcome(const std::string& peer);
  /// Takes the graph as it is now, and returns the cables to plug in.
  std::vector<Cable> observe(const Graph& graph, Clock::time_point now);
  /// The server has gone.
  void unplug_all();
  /// Whether observe() has something to do even if the graph stays as it is.
  bool unsettled() const { return unsettled_; }

 private:
  struct Memory {
    bool plugged = false;  ///< Seen so, with both ports there ever since.
    std::optional<Clock::time_point> missing_since;
    int attempts = 0;
  };

  void forget_oldest_absent();

  std::map<Cable, Memory> cables_;
  bool unsettled_ = false;
};

}  // namespace carillon::io
