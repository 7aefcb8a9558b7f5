// One sender's subscriptions: what it is still to be told, and what it was told lately.
#pragma once

#include <chrono>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "net/osc/message.h"

namespace carillon::v1 {
class ParameterValue;
class SetParameter;
}  // namespace carillon::v1

namespace carillon::net::osc {

using Clock = std::chrono::steady_clock;
using Prefixes = std::set<std::string>;

/// For how long a value that comes back counts as an echo.
inline constexpr std::chrono::seconds kEchoWindow{1};

/// A value at its address in one view: see view.h. Empty under /norm for a parameter that is text.
std::optional<Message> message_for(const v1::ParameterValue& value, std::string_view view);

class Feedback {
 public:
  const Prefixes& prefixes() const { return prefixes_; }
  void subscribe(const std::string& prefix) { prefixes_.insert(prefix); }
  /// Ends the subscriptions at or under `prefix`, and gives them back.
  Prefixes unsubscribe(const std::string& prefix);

  /// Queues a changed value in each view that is subscribed to. The sender's own change gives only a label.
  void offer(const v1::ParameterValue& value);
  bool has_next() const { return !unsent_.empty(); }
  Message take_next(Clock::time_point now);

  /// Hears a value from the sender, and says whether it only echoes what the sender was told.
  bool absorbs(const v1::SetParameter& set, Clock::time_point now);

 private:
  struct Told {
    Clock::time_point time;
    Argument value;
  };

  bool covers(std::string_view address) const;
  void forget_before(Clock::time_point time);

  Prefixes prefixes_;
  std::map<std::string, Argument> unsent_;
  std::map<std::string, std::deque<Told>> told_;
  Clock::time_point next_sweep_;
};

}  // namespace carillon::net::osc
