// One protobuf client, whatever carries its messages: decodes requests, encodes replies and events, and
// keeps a client that does not read from costing memory.
#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "control/control.h"
#include "model/error.h"

namespace carillon::v1 {
class ServerMessage;
}

namespace carillon::net::rpc {

/// How long a client from another machine has to show its token.
inline constexpr std::chrono::seconds kHelloTime{5};
inline constexpr std::size_t kMaxHelloBytes = 1024;

/// Carries whole messages. No call may destroy the conversation or call back into it.
class Wire {
 public:
  virtual ~Wire() = default;
  virtual void send(std::string message) = 0;
  /// Asks for one more message. A longer one is reported with Conversation::too_long(), unread.
  virtual void read_next(std::size_t max_bytes) = 0;
  /// Hangs up once all has been sent.
  virtual void hang_up() = 0;
  /// The client holds keys that come up when it goes, so its going should be noticed soon.
  virtual void watch_closely() {}
};

/// Belongs to the control thread.
class Conversation {
 public:
  /// Starts reading; or, if there is no room for the client, tells it so and hangs up.
  Conversation(control::Control& control, const control::Caller& caller, Wire& wire);
  Conversation(const Conversation&) = delete;
  Conversation& operator=(const Conversation&) = delete;

  void receive(std::string_view message);
  void too_long();
  /// That many bytes of the messages given to Wire::send() have left.
  void sent(std::size_t bytes);
  /// Call it kHelloTime after the start.
  void hello_time_is_up();

 private:
  void send(const v1::ServerMessage& message);
  void refuse(const Error& error);
  void refuse_and_end(const Error& error);
  void end();
  /// Sends events and asks for a request, as far as the client keeps up.
  void carry_on();
  void read_if_ready();

  control::Control& control_;
  Wire& wire_;
  std::unique_ptr<control::Session> session_;
  std::size_t unsent_bytes_ = 0;
  std::size_t unanswered_ = 0;
  bool reading_ = false;
};

}  // namespace carillon::net::rpc
