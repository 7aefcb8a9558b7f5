// Unpacks an OSC packet into the groups of messages that act together, and says when each is due.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "net/osc/message.h"

namespace carillon::net::osc {

inline constexpr int kMaxBundleDepth = 8;
inline constexpr std::size_t kMaxMessagesInPacket = 8192;

/// Seconds since 1900 in 32.32 fixed point.
using TimeTag = std::uint64_t;
inline constexpr TimeTag kImmediately = 1;

struct Group {
  TimeTag time = kImmediately;
  std::vector<Message> messages;
};

/// A lone message is a group of one. A bundle inside another joins it, unless its time tag is later.
/// Throws if any part is malformed, so that no part of such a packet is acted on.
std::vector<Group> unpack(std::string_view packet);

/// How far ahead of `now` a time tag lies. Empty for "immediately" and for the past.
std::optional<std::chrono::nanoseconds> time_until(TimeTag time, std::chrono::system_clock::time_point now);

}  // namespace carillon::net::osc
