#include "net/osc/feedback.h"

#include <algorithm>
#include <cmath>

#include "carillon/v1/change.pb.h"
#include "net/osc/view.h"

namespace carillon::net::osc {
namespace {

/// A surface that keeps a value as a fader position gives it back a few float steps off.
constexpr double kEchoTolerance = 1e-6;

bool same(const Argument& told, const v1::Value& heard) {
  if (const auto* text = std::get_if<std::string>(&told)) return heard.has_text() && heard.text() == *text;
  const double number = std::get<double>(told);
  return heard.has_number() && std::abs(heard.number() - number) <= kEchoTolerance * std::abs(number);
}

}  // namespace

std::optional<Message> message_for(const v1::ParameterValue& value, std::string_view view) {
  const std::string address = std::string(view).append(path_in(value.path()));
  if (view == kLabel) return Message{address, {value.label()}};
  if (view == kNorm) return value.has_norm() ? std::optional(Message{address, {value.norm()}}) : std::nullopt;
  return Message{address,
                 {value.value().has_text() ? Argument(value.value().text()) : value.value().number()}};
}

Prefixes Feedback::unsubscribe(const std::string& prefix) {
  Prefixes ended;
  for (const std::string& held : prefixes_) {
    if (is_under(held, prefix)) ended.insert(held);
  }
  for (const std::string& gone : ended) prefixes_.erase(gone);
  std::erase_if(unsent_, [&](const auto& entry) { return !covers(entry.first); });
  return ended;
}

bool Feedback::covers(std::string_view address) const {
  const std::size_t shortest = view_of(address).size();
  for (std::string branch(address); !prefixes_.contains(branch); branch.resize(branch.rfind('/'))) {
    if (branch.size() == shortest) return false;
  }
  return true;
}

void Feedback::offer(const v1::ParameterValue& value) {
  for (const std::string_view view : {std::string_view(), kNorm, kLabel}) {
    if (value.own() && view != kLabel) continue;
    std::optional<Message> message = message_for(value, view);
    if (message && covers(message->address)) unsent_[message->address] = std::move(message->arguments[0]);
  }
}

Message Feedback::take_next(Clock::time_point now) {
  auto next = unsent_.extract(unsent_.begin());
  if (now >= next_sweep_) {
    forget_before(now - kEchoWindow);
    next_sweep_ = now + kEchoWindow;
  }
  if (view_of(next.key()) != kLabel) told_[next.key()].push_back({now, next.mapped()});
  return {std::move(next.key()), {std::move(next.mapped())}};
}

void Feedback::forget_before(Clock::time_point time) {
  for (auto& entry : told_) std::erase_if(entry.second, [&](const Told& told) { return told.time < time; });
  std::erase_if(told_, [](const auto& entry) { return entry.second.empty(); });
}

bool Feedback::absorbs(const v1::SetParameter& set, Clock::time_point now) {
  if (prefixes_.empty()) return false;
  if (const auto entry = told_.find(set.path()); entry != told_.end()) {
    const auto echoed = std::ranges::find_if(entry->second, [&](const Told& told) {
      return now - told.time <= kEchoWindow && same(told.value, set.value());
    });
    if (echoed != entry->second.end()) {
      entry->second.erase(echoed);
      return true;
    }
  }
  // The sender has taken the control in hand. Older values must not reach it now, and if it goes back to
  // one that it was told, it means to.
  const std::string path(path_in(set.path()));
  for (const std::string& address : {path, std::string(kNorm) + path}) {
    unsent_.erase(address);
    told_.erase(address);
  }
  return false;
}

}  // namespace carillon::net::osc
