// A sender's output: answers, refusals and feedback.
#include <algorithm>

#include "carillon/v1/carillon.pb.h"
#include "model/spelling.h"
#include "net/osc/command.h"
#include "net/osc/sender.h"
#include "net/osc/view.h"
#include "text/unicode.h"

namespace carillon::net::osc {
namespace {

Message status_message(const v1::Status& status) {
  const auto whole = [](std::uint64_t count) { return static_cast<std::int32_t>(count & INT32_MAX); };
  return {std::string(kStatus),
          {status.audio() == v1::Status::AUDIO_RUNNING ? "running" : "waiting", whole(status.sample_rate()),
           whole(status.period()), whole(status.voices()), status.load(), whole(status.xruns()),
           whole(status.generation())}};
}

/// An error about a parameter starts with its path, which `/error` carries as an argument of its own.
std::string reason_in(const v1::Error& error, const std::string& address) {
  const std::string lead = address + ": ";
  return error.message().substr(error.message().starts_with(lead) ? lead.size() : 0);
}

}  // namespace

void Sender::ask(v1::Request request, std::vector<std::string> addresses, OnResult on_result,
                 std::function<void()> on_refusal) {
  ++unanswered_;
  session_->handle(
      std::move(request), [this, addresses = std::move(addresses), on_result = std::move(on_result),
                           on_refusal = std::move(on_refusal)](const v1::Reply& result) {
        --unanswered_;
        if (result.has_error()) {
          const std::size_t last = addresses.size() - 1;
          const std::string& address =
              addresses[result.error().has_change() ? std::min<std::size_t>(result.error().change(), last)
                                                    : last];
          refuse(address, reason_in(result.error(), address));
          if (on_refusal) on_refusal();
        } else if (on_result) {
          on_result(result);
        }
        link_.wake();
      });
}

void Sender::refuse(std::string_view address, const std::string& reason) {
  const std::string line = text::one_line(reason);
  desk_.log.add("OSC from " + ip_address_ + ": " + (address.empty() ? "" : model::quote(address) + ": ") +
                line);
  reply({std::string(kError), {std::string(address), line}});
}

void Sender::reply(const Message& message) {
  if (replies_.size() < kMaxUnsentReplies) replies_.push_back(encode(message));
}

void Sender::query(const std::string& address) {
  if (replies_.size() >= kMaxUnsentReplies) return;
  v1::Request request;
  if (address == kStatus) {
    request.mutable_get_status();
  } else {
    request.mutable_get()->set_path(std::string(path_in(address)));
  }
  ask(std::move(request), {address}, [this, address](const v1::Reply& result) {
    if (result.has_status()) reply(status_message(result.status()));
    for (const v1::ParameterValue& value : result.values().values()) {
      if (const std::optional<Message> message = message_for(value, view_of(address))) {
        reply(*message);
      } else if (value.path() == path_in(address)) {
        refuse(address, "the parameter is text, so it has no place on a fader");
      }
    }
  });
}

// The session is subscribed to bare paths alone: each of its events serves all three views.
void Sender::subscribe(const std::string& prefix, bool changes_only) {
  v1::Request request;
  request.mutable_subscribe()->set_path(std::string(path_in(prefix)));
  request.mutable_subscribe()->set_changes_only(changes_only);
  ask(std::move(request), {"/subscribe"}, [this, prefix](const v1::Reply&) { feedback_.subscribe(prefix); });
}

Prefixes Sender::unsubscribe(const std::string& prefix) {
  Prefixes ended = feedback_.unsubscribe(prefix);
  for (const std::string& gone : ended) {
    const auto still_needs = [&](const std::string& kept) { return is_under(path_in(kept), path_in(gone)); };
    if (std::ranges::any_of(feedback_.prefixes(), still_needs)) continue;
    v1::Request request;
    request.mutable_unsubscribe()->set_path(std::string(path_in(gone)));
    ask(std::move(request), {"/unsubscribe"});
  }
  return ended;
}

void Sender::take_events() {
  v1::Event event;
  while (!feedback_.has_next() && replies_.empty() && session_->next_event(event)) {
    for (const v1::ParameterValue& value : event.values().values()) feedback_.offer(value);
    if (event.has_refused()) {
      refuse("#bundle", "it no longer fitted when its time came: " + event.refused().error().message());
    }
  }
}

std::optional<std::string> Sender::next_packet() {
  take_events();
  if (!replies_.empty()) {
    std::string packet = std::move(replies_.front());
    replies_.pop_front();
    return packet;
  }
  if (feedback_.has_next()) return encode(feedback_.take_next(Clock::now()));
  return std::nullopt;
}

}  // namespace carillon::net::osc
