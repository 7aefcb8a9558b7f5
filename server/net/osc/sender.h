// One OSC client, whatever carries its packets: turns them into requests, and the results into messages.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "control/control.h"
#include "net/osc/feedback.h"
#include "net/osc/flood.h"
#include "net/osc/packet.h"
#include "net/osc/path_index.h"
#include "net/osc/refusal_log.h"

namespace carillon::v1 {
class Commit;
}

namespace carillon::net::osc {

struct Command;

inline constexpr std::size_t kMaxPatternsInPacket = 32;
inline constexpr std::size_t kMaxUnsentReplies = 32768;
/// Timed /panic, /undo and /redo, of one sender.
inline constexpr std::size_t kMaxWaitingCommands = 64;
/// Over UDP, silence is the only sign that a sender has gone.
inline constexpr std::chrono::minutes kStagingLifetime{10};

/// What all senders share.
struct Desk {
  explicit Desk(control::Control& server) : control(server), paths(server) {}

  /// Whether to listen to this packet. A stranger's first well-formed one may complete a pairing.
  bool admits(const std::string& ip_address, std::string_view packet);

  control::Control& control;
  PathIndex paths;
  RefusalLog log;
};

/// What a sender needs of its transport. None of these may destroy the sender before it returns.
class Link {
 public:
  virtual ~Link() = default;
  /// Sender::next_packet() may have something, or the sender may no longer be busy.
  virtual void wake() = 0;
  /// The sender's pairing was revoked.
  virtual void cut() = 0;
  /// Calls `action` after `delay`, unless the link is gone by then.
  virtual void after(std::chrono::nanoseconds delay, std::function<void()> action) = 0;
  /// Sends replies to `port` from now on, or with 0 where they went before.
  /// Gives the subscriptions that it takes over from any other sender whose replies go there.
  virtual Prefixes claim_port(std::uint16_t /*port*/) { return {}; }
};

class Sender {
 public:
  /// Throws when the server has all the OSC clients that it can take.
  Sender(Desk& desk, Link& link, const control::Caller& caller);
  /// Commits what it has gathered.
  ~Sender();

  void receive(std::string_view packet);
  /// Answers `/error`, and logs it.
  void refuse(std::string_view address, const std::string& reason);

  /// Replies first, then feedback. Feedback that is not taken is coalesced.
  std::optional<std::string> next_packet();

  /// Whether the transport should stop reading, if it can.
  bool congested() const { return session_->busy() || replies_.size() >= kMaxUnsentReplies; }
  /// Whether something that it asked for is not done yet.
  bool waiting() const {
    return unanswered_ > 0 || waiting_commands_ > 0 || !late_releases_.empty() || flood_.gathered() > 0;
  }
  /// Whether it would notice being forgotten.
  bool has_state() const { return staging_ || !feedback_.prefixes().empty(); }
  Clock::time_point last_heard() const { return last_heard_; }

  Prefixes give_up_subscriptions() { return unsubscribe(""); }

 private:
  /// The commands of one bundle, with their patterns expanded.
  struct Plan {
    const Group* group = nullptr;
    std::vector<Command> commands;
    std::optional<std::chrono::nanoseconds> delay;
    std::int64_t due_unix_ns = 0;
  };
  /// What is kept between /begin and /commit.
  struct Staging {
    std::vector<std::string> addresses;  ///< One for each change.
    std::optional<std::string> spoilt_by;
  };
  using OnResult = std::function<void(const v1::Reply&)>;

  std::vector<Plan> plan(const std::vector<Group>& groups, std::string& address);
  /// Whether it has taken the plan, to commit it with others.
  bool gather(const Plan& plan);
  void commit_gathered();
  void release_notes_of(const Group& group);
  void release_late(const std::string& message, Clock::time_point due);
  void carry_out(Plan& plan);
  void apply_changes(Plan& plan);
  void run(const Command& command, const Plan& plan);
  void run_when_due(const v1::Request& request, const std::string& address,
                    std::optional<std::chrono::nanoseconds> delay);
  void send_commit(v1::Commit commit, std::vector<std::string> addresses, const Plan& plan);
  /// What to do if the plan's MIDI is refused.
  std::function<void()> rescue(const Plan& plan);
  void commit_staged(const Plan& plan);
  void abort();
  void spoil_staging(const std::string& address);
  void query(const std::string& address);
  void subscribe(const std::string& prefix, bool changes_only);
  Prefixes unsubscribe(const std::string& prefix);

  /// A refusal names the address of the change at fault, or else the last.
  void ask(v1::Request request, std::vector<std::string> addresses, OnResult on_result = {},
           std::function<void()> on_refusal = {});
  void reply(const Message& message);
  void take_events();

  Desk& desk_;
  Link& link_;
  std::string ip_address_;
  Feedback feedback_;
  Flood flood_;
  std::deque<std::string> replies_;
  std::optional<Staging> staging_;
  std::size_t unanswered_ = 0;
  std::size_t waiting_commands_ = 0;
  std::map<std::string, Clock::time_point> late_releases_;  ///< Each MIDI message, with its last time.
  Clock::time_point last_heard_ = Clock::now();
  std::unique_ptr<control::Session> session_;  ///< Last, so that it goes first and calls nothing back.
};

}  // namespace carillon::net::osc
