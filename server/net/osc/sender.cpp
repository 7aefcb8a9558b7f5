// A sender's input: packets, bundles as commits, and staging. Its output is in sender_replies.cpp.
#include "net/osc/sender.h"

#include <algorithm>
#include <utility>

#include "carillon/v1/carillon.pb.h"
#include "control/limits.h"
#include "model/error.h"
#include "model/path.h"
#include "net/osc/command.h"
#include "net/osc/pattern.h"

namespace carillon::net::osc {
namespace {

using Kind = Command::Kind;

bool joins_commit(const Command& command) {
  return command.kind == Kind::change || command.kind == Kind::midi;
}

Error over_limit(const std::string& what, std::size_t limit, const std::string& unit) {
  return {ErrorCode::limit, what + " at most " + std::to_string(limit) + " " + unit};
}

v1::Request playing(const std::string& midi) {
  v1::Request request;
  request.mutable_send_midi()->set_data(midi);
  return request;
}

bool is_well_formed(std::string_view packet) {
  try {
    return !unpack(packet).empty();
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

bool Desk::admits(const std::string& ip_address, std::string_view packet) {
  if (control.allows_address(ip_address)) return true;
  if (is_well_formed(packet) && control.admit_osc_sender(ip_address)) return true;
  log.add("OSC from " + ip_address +
          " is ignored: run `carillon pair`, or put the address on the allow-list");
  return false;
}

Sender::Sender(Desk& desk, Link& link, const control::Caller& caller)
    : desk_(desk),
      link_(link),
      ip_address_(caller.address),
      session_(desk.control.open(caller, {[&link] { link.wake(); }, [&link] { link.cut(); }})) {}

Sender::~Sender() { commit_gathered(); }

void Sender::receive(std::string_view packet) {
  const Clock::duration silence = Clock::now() - last_heard_;
  last_heard_ += silence;
  if (staging_ && silence > kStagingLifetime) {
    abort();
    refuse("/begin", "the staged changes were dropped after " + std::to_string(kStagingLifetime.count()) +
                         " minutes of silence");
  }

  std::string address(address_in(packet));
  std::vector<Group> groups;
  std::vector<Plan> plans;
  try {
    groups = unpack(packet);
    plans = plan(groups, address);
  } catch (const Error& error) {
    desk_.control.count_refusal();
    spoil_staging(address);
    refuse(address, error.what());
    for (const Group& group : groups) release_notes_of(group);
  }
  if (plans.size() == 1 && gather(plans[0])) return;
  commit_gathered();
  for (Plan& next : plans) carry_out(next);
}

// Only what cannot be refused is gathered, so that one message never takes others down with it.
bool Sender::gather(const Plan& plan) {
  if (plan.commands.size() != 1 || plan.delay || staging_ || session_->busy()) return false;
  const v1::SetParameter& set = plan.commands[0].change.set();
  if (!set.value().has_number() || !flood_.includes(last_heard_)) return false;
  const auto address = model::find_address(desk_.control.scene(), set.path());
  if (!address || address->parameter->kind != model::Kind::number) return false;

  if (flood_.gathered() == Flood::kMostGathered) commit_gathered();
  if (flood_.gathered() == 0) link_.after(Flood::kLongestHold, [this] { commit_gathered(); });
  flood_.gather(set.path(), set.value().number());
  return true;
}

void Sender::commit_gathered() {
  v1::Commit commit;
  std::vector<std::string> addresses;
  for (auto& [path, value] : flood_.take()) {
    if (!model::find_address(desk_.control.scene(), path)) {
      desk_.control.count_refusal();
      refuse(path, "the parameter has just been removed");
      continue;
    }
    v1::SetParameter& set = *commit.add_changes()->mutable_set();
    set.set_path(path);
    set.mutable_value()->set_number(value);
    addresses.push_back(std::move(path));
  }
  if (!addresses.empty()) send_commit(std::move(commit), std::move(addresses), {});
}

/// If this throws, `address` is the one at fault.
std::vector<Sender::Plan> Sender::plan(const std::vector<Group>& groups, std::string& address) {
  const auto now = std::chrono::system_clock::now();
  std::size_t patterns = 0;
  std::size_t matches = 0;
  std::vector<Plan> plans;
  for (const Group& group : groups) {
    Plan& next = plans.emplace_back();
    next.group = &group;
    address = group.messages[0].address;
    next.delay = time_until(group.time, now);
    if (next.delay > control::kMaxTimeAhead) {
      throw over_limit("check the sender's clock: a time tag may lie", control::kMaxTimeAhead.count(),
                       "minutes ahead");
    }
    if (next.delay) next.due_unix_ns = (now.time_since_epoch() + *next.delay).count();

    for (const Message& message : group.messages) {
      address = message.address;
      Command command = interpret(message, desk_.control.scene());
      if (command.kind == Kind::nothing) continue;
      if (!is_pattern(address)) {
        const bool echo = command.change.has_set() && feedback_.absorbs(command.change.set(), last_heard_);
        if (!echo) next.commands.push_back(std::move(command));
        continue;
      }
      if (++patterns > kMaxPatternsInPacket)
        throw over_limit("a packet holds", kMaxPatternsInPacket, "patterns");
      const std::vector<std::string> matched = desk_.paths.expand(address);
      matches += matched.size();
      if (matches > control::kMaxChanges) {
        throw over_limit("the patterns of a packet may match", control::kMaxChanges, "parameters");
      }
      for (const std::string& path : matched) {
        command.address = path;
        if (command.change.has_set()) command.change.mutable_set()->set_path(path);
        next.commands.push_back(command);
      }
    }
  }
  return plans;
}

// A refused bundle changes nothing, but a note that it was to end must not hang.
void Sender::release_notes_of(const Group& group) {
  const std::string releases = releases_among(group.messages, desk_.control.scene());
  if (releases.empty()) return;
  auto delay = time_until(group.time, std::chrono::system_clock::now());
  if (delay > control::kMaxTimeAhead) delay.reset();
  if (!delay || waiting_commands_ < kMaxWaitingCommands)
    return run_when_due(playing(releases), "/note_off", delay);
  for (std::size_t at = 0; at < releases.size(); at += 3)
    release_late(releases.substr(at, 2) + '\0', Clock::now() + *delay);
}

// With no room left to time each release, a key or a pedal has one timer. It lets go at the time that was
// asked for first, and again at the latest.
void Sender::release_late(const std::string& message, Clock::time_point due) {
  const auto [entry, is_new] = late_releases_.try_emplace(message, due);
  entry->second = std::max(entry->second, due);
  if (!is_new) return;
  link_.after(due - Clock::now(), [this, message, due] {
    const Clock::time_point latest = late_releases_.extract(message).mapped();
    if (latest > due) release_late(message, latest);
    ask(playing(message), {"/note_off"});
  });
}

// The bundle's one commit takes the place of its last change or note among the other commands.
void Sender::carry_out(Plan& plan) {
  auto to_join = std::ranges::count_if(plan.commands, joins_commit);
  for (const Command& command : plan.commands) {
    if (!joins_commit(command)) {
      run(command, plan);
    } else if (--to_join == 0) {
      apply_changes(plan);
    }
  }
}

void Sender::apply_changes(Plan& plan) {
  v1::Commit commit;
  std::vector<std::string> addresses;
  std::string midi_address;
  for (Command& command : plan.commands) {
    if (command.kind == Kind::change) {
      *commit.add_changes() = std::move(command.change);
      addresses.push_back(command.address);
    } else if (command.kind == Kind::midi) {
      commit.mutable_midi()->append(command.midi);
      midi_address = command.address;
    }
  }
  if (staging_ && !addresses.empty()) {
    if (staging_->addresses.size() + addresses.size() > control::kMaxChanges) {
      spoil_staging(addresses[0]);
      refuse(addresses[0], over_limit("a commit holds", control::kMaxChanges, "changes").what());
      return release_notes_of(*plan.group);
    }
    staging_->addresses.insert(staging_->addresses.end(), addresses.begin(), addresses.end());
    v1::Request request;
    request.mutable_stage()->mutable_changes()->Swap(commit.mutable_changes());
    ask(std::move(request), std::exchange(addresses, {}));
  }
  if (!commit.midi().empty()) addresses.push_back(midi_address);

  if (commit.changes_size() > 0 || (plan.delay && !commit.midi().empty())) {
    send_commit(std::move(commit), std::move(addresses), plan);
  } else if (!commit.midi().empty()) {
    ask(playing(commit.midi()), std::move(addresses), {}, rescue(plan));
  }
}

void Sender::send_commit(v1::Commit commit, std::vector<std::string> addresses, const Plan& plan) {
  commit.set_no_wait(true);
  if (plan.delay) commit.set_at_unix_ns(plan.due_unix_ns);
  v1::Request request;
  *request.mutable_commit() = std::move(commit);
  const auto tell_ids = [this](const v1::Reply& result) {
    for (const std::uint32_t id : result.committed().route_ids()) {
      reply({std::string(kRouteAdded), {static_cast<std::int32_t>(id)}});
    }
  };
  ask(std::move(request), std::move(addresses), tell_ids, rescue(plan));
}

std::function<void()> Sender::rescue(const Plan& plan) {
  if (std::ranges::count(plan.commands, Kind::midi, &Command::kind) == 0) return {};
  return [this, group = *plan.group] { release_notes_of(group); };
}

void Sender::run(const Command& command, const Plan& plan) {
  v1::Request request;
  switch (command.kind) {
    case Kind::nothing:
    case Kind::change:
    case Kind::midi: return;
    case Kind::query: return query(command.address);
    case Kind::status: return query(std::string(kStatus));
    case Kind::begin:
      if (!staging_) staging_.emplace(Staging{});
      return;
    case Kind::commit: return commit_staged(plan);
    case Kind::abort: return abort();
    case Kind::subscribe:
    case Kind::unsubscribe:
      for (const std::string& prefix : link_.claim_port(command.port)) subscribe(prefix, true);
      if (command.kind == Kind::subscribe) return subscribe(command.prefix, false);
      unsubscribe(command.prefix);
      return;
    case Kind::panic: request.mutable_panic(); break;
    case Kind::undo: request.mutable_undo(); break;
    case Kind::redo: request.mutable_redo(); break;
  }
  run_when_due(request, command.address, plan.delay);
}

void Sender::run_when_due(const v1::Request& request, const std::string& address,
                          std::optional<std::chrono::nanoseconds> delay) {
  if (!delay) return ask(request, {address});
  if (waiting_commands_ == kMaxWaitingCommands) {
    return refuse(address,
                  over_limit("a sender may have", kMaxWaitingCommands, "timed commands waiting").what());
  }
  ++waiting_commands_;
  link_.after(*delay, [this, request, address] {
    --waiting_commands_;
    ask(request, {address});
  });
}

void Sender::commit_staged(const Plan& plan) {
  if (!staging_) return;
  if (const std::optional<std::string> spoilt_by = staging_->spoilt_by) {
    abort();
    return refuse("/commit", "nothing was changed, because " + *spoilt_by + " was refused since /begin");
  }
  std::vector<std::string> addresses = std::move(staging_->addresses);
  staging_.reset();
  addresses.emplace_back("/commit");
  v1::Commit commit;
  commit.set_staged(true);
  send_commit(std::move(commit), std::move(addresses), plan);
}

void Sender::abort() {
  staging_.reset();
  v1::Request request;
  request.mutable_abort();
  ask(std::move(request), {"/abort"});
}

// A commit that lacks one of the changes that its sender meant would be half a commit.
void Sender::spoil_staging(const std::string& address) {
  if (staging_ && !staging_->spoilt_by) staging_->spoilt_by = address.empty() ? "a packet" : address;
}

}  // namespace carillon::net::osc
