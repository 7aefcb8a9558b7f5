// What each OSC address means: turns a message into a change, some MIDI, or another kind of request.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "carillon/v1/change.pb.h"
#include "model/scene.h"
#include "net/osc/message.h"

namespace carillon::net::osc {

// What the server says. None of it is acted on if it comes back.
inline constexpr std::string_view kError = "/error";
inline constexpr std::string_view kStatus = "/status";
inline constexpr std::string_view kRouteAdded = "/route/added";

struct Command {
  enum class Kind {
    nothing,  ///< A button's release, or a control surface's chatter.
    change,
    midi,
    query,
    begin,
    commit,
    abort,
    subscribe,
    unsubscribe,
    panic,
    undo,
    redo,
    status,
  };

  Kind kind = Kind::nothing;
  std::string address;
  v1::Change change;
  std::string midi;
  std::string prefix;      ///< Of a subscription, with no slash at its end.
  std::uint16_t port = 0;  ///< Of a subscription, if it names one.
};

/// Throws if the address is unknown or the arguments do not suit it. A parameter's path and value are not
/// checked here but by the commit.
Command interpret(const Message& message, const model::Scene& scene);

/// Of the MIDI in those messages, what lets go of a key or lifts a pedal: three bytes each.
std::string releases_among(const std::vector<Message>& messages, const model::Scene& scene);

}  // namespace carillon::net::osc
