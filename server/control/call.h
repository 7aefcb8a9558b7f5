// A client, and one of its requests on the way to a reply.
#pragma once

#include <deque>
#include <exception>
#include <functional>
#include <memory>
#include <string>

#include "carillon/v1/carillon.pb.h"
#include "control/control.h"
#include "control/draft.h"
#include "control/feed.h"
#include "control/held_notes.h"
#include "library/library.h"

namespace carillon::control {

struct Call;
using CallPointer = std::shared_ptr<Call>;

/// Outlives its session until the requests that it had sent have been carried out.
struct Client {
  Caller caller;
  Signals signals;
  std::string author;  ///< Edits by one author may join into one undo step.
  bool admitted = false;
  bool revoked = false;  ///< And its face has yet to be told.
  bool closed = false;

  bool loading = false;   ///< A request waits for the disk, and holds back the `queue`.
  bool was_busy = false;  ///< Since its face was last signalled.
  std::deque<std::pair<CallPointer, std::size_t>> queue;  ///< Each with its size in bytes.
  std::size_t queued_bytes = 0;

  Changes staged;
  std::size_t staged_bytes = 0;
  bool staged_too_much = false;  ///< Some changes were refused, so the rest must not be committed.
  Feed feed;
  HeldNotes pressed;  ///< Is let go if the client loses its access.
  HeldNotes held;     ///< What of that is let go when it leaves, too.

  void follow(MidiBytes bytes, bool release_on_close);
  /// Not once it has gone, if all its keys were let go then.
  bool may_start_notes() const { return !closed || caller.transport != Transport::oscquery; }
  const char* device() const;
  library::Reach reach() const;
};

struct Call {
  std::shared_ptr<Client> client;
  v1::Request request;
  v1::Reply reply;
  ReplyHandler on_reply;
  /// Set by a handler that keeps the call, to carry it on later with proceed().
  bool deferred = false;
};

/// Runs one step of a request. Unless the step defers the call, the reply is sent: what the step put in it,
/// or the error that it threw.
void proceed(Core& core, const CallPointer& call, const std::function<void()>& step);

/// Runs `slow` on the loader thread, then `then` on the control thread as the next step. The client's later
/// requests wait. `slow` may use the call's request and reply, but nothing that is live.
void load_then(Core& core, const CallPointer& call, std::function<void()> slow,
               std::function<void()> then = {});

/// Carries out the request now, or after those that the client sent before it.
void submit(Core& core, const CallPointer& call);

/// Any exception as the protocol's error.
void describe_failure(const std::exception& failure, v1::Error& message);

inline MidiBytes midi_bytes(const std::string& data) {
  return {reinterpret_cast<const std::uint8_t*>(data.data()), data.size()};
}

}  // namespace carillon::control
