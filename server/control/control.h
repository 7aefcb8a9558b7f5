// What OSC, protobuf and HTTP see of the server: they open a session for each client and hand it requests.
// Everything here belongs to the control thread.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "model/error.h"
#include "model/scene.h"

namespace carillon::v1 {
class Error;
class Event;
class Reply;
class Request;
class Status;
}  // namespace carillon::v1

namespace carillon::control {

struct Core;
struct Client;

/// Each has its own count of clients, so that a crowd on one never locks out another.
enum class Transport { unix_socket, tcp, websocket, osc, oscquery };

struct Caller {
  Transport transport = Transport::unix_socket;
  std::string address;  ///< The IP address, without a port. Empty on the Unix socket.
  std::string token;    ///< If the transport has brought one. Else a `hello` request may.

  bool speaks_osc() const { return transport == Transport::osc || transport == Transport::oscquery; }
};

/// How a session gets its face's attention. Either may be empty, and either may destroy the session.
struct Signals {
  /// next_event() has something. Repeated some tens of times a second for as long as that is so.
  /// Also given when busy() has ended.
  std::function<void()> events_ready;
  /// The client's pairing is gone. Its requests are denied from now on, and it gets no events.
  std::function<void()> revoked;
};

using ReplyHandler = std::function<void(const v1::Reply&)>;

/// One client. Destroying it drops what it staged, stops its file and ends its subscriptions.
class Session {
 public:
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Requests are carried out in order. `on_reply` is called once, with a result or an error: before this
  /// returns or later, but never once the session is gone. It must not destroy the session.
  void handle(v1::Request request, ReplyHandler on_reply);

  /// False if there is none. Take events only as fast as the client reads them: those left here are
  /// coalesced, and cost nothing.
  bool next_event(v1::Event& event);

  /// Whether the client may do anything but say hello.
  bool admitted() const;
  /// Whether requests are queued behind one that waits for the disk. A face that can stop reading should.
  bool busy() const;

 private:
  friend class Control;
  Session(Core& core, std::shared_ptr<Client> client);

  Core& core_;
  std::shared_ptr<Client> client_;
};

/// Outlives its sessions. See service.h for where one comes from.
class Control {
 public:
  explicit Control(Core& core) : core_(core) {}

  /// Throws when the transport has kMaxClients already. MIDI from an OSC session plays as the device `osc`,
  /// and from any other as `rpc`.
  std::unique_ptr<Session> open(const Caller& caller, Signals signals = {});

  /// Whether an IP address is this machine's loopback, on the allow-list, or paired.
  bool allows_address(const std::string& address) const;
  /// As allows_address, but a stranger is admitted, and remembered, if a pairing waits for one.
  /// Ask only about a sender of well-formed OSC.
  bool admit_osc_sender(const std::string& address);
  /// Whether a client needs no token, or has a good one.
  bool allows(const Caller& caller) const;

  /// Valid until the next request or return to the event loop. Copies are cheap.
  const model::Scene& scene() const;
  /// Rises whenever the list of parameter paths may have changed, so that a face can keep one.
  std::uint64_t structure_serial() const;
  void read_status(v1::Status& status) const;

  /// For the metrics: input that a face refused before it became a request.
  void count_refusal();

 private:
  Core& core_;
};

/// For a face that refuses something itself.
void to_message(const Error& error, v1::Error& message);

}  // namespace carillon::control
