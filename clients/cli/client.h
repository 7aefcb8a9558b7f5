// Asks the server. It connects at the first request, so that wrong usage is found out without a server.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "carillon/v1/carillon.pb.h"
#include "cli/failure.h"
#include "cli/socket.h"

namespace carillon::cli {

inline constexpr std::chrono::seconds kUsualPatience{30};

class Refusal : public Failure {
 public:
  explicit Refusal(const v1::Error& error)
      : Failure(error.message()), change(error.has_change() ? std::optional(error.change()) : std::nullopt) {}

  std::optional<std::size_t> change;  ///< Of a commit, the one at fault.
};

struct Destination {
  std::string socket;
  std::string host;
  std::string token_file;
};

class Client {
 public:
  explicit Client(Destination destination, Patience patience = kUsualPatience)
      : destination_(std::move(destination)), patience_(patience) {}

  /// Throws Refusal if the reply is an error.
  v1::Reply ask(v1::Request request) { return exchange(std::move(request), patience_, {}); }
  /// For a request that has only to be named: `ask(&v1::Request::mutable_panic)`.
  template <class Command>
  v1::Reply ask(Command* (v1::Request::*select)()) {
    v1::Request request;
    (request.*select)();
    return ask(std::move(request));
  }

  using OnEvent = std::function<void(const v1::Event&)>;
  /// As ask(), but waits for as long as it takes, and passes on the events that come meanwhile.
  v1::Reply await(v1::Request request, const OnEvent& on_event = {}) {
    return exchange(std::move(request), std::nullopt, on_event);
  }
  v1::Event next_event();

  v1::Structure structure() { return ask(&v1::Request::mutable_get_structure).structure(); }
  v1::Values values(const std::string& path);
  v1::Parameters parameters(const std::string& path);

 private:
  Socket& socket();
  v1::ServerMessage receive(Patience patience);
  v1::Reply exchange(v1::Request request, Patience patience, const OnEvent& on_event);

  Destination destination_;
  Patience patience_;
  std::optional<Socket> socket_;
  std::uint64_t last_id_ = 0;
};

}  // namespace carillon::cli
