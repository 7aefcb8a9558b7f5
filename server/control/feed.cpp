#include "control/feed.h"

#include <algorithm>

#include "control/core.h"
#include "control/limits.h"
#include "control/messages.h"
#include "control/reports.h"

namespace carillon::control {
namespace {

constexpr int kValuesAnEvent = 256;
constexpr std::chrono::milliseconds kLoadInterval{250};

template <class Request>
std::bitset<v1::Topic_ARRAYSIZE> topics_of(const Request& request) {
  std::bitset<v1::Topic_ARRAYSIZE> topics;
  for (const int topic : request.topics()) {
    if (topic == v1::TOPIC_UNSPECIFIED || !v1::Topic_IsValid(topic)) {
      throw invalid("there is no topic " + std::to_string(topic));
    }
    topics[topic] = true;
  }
  if (topics.none()) topics[v1::TOPIC_VALUES] = true;
  return topics;
}

}  // namespace

void Feed::subscribe(const model::Scene& scene, const v1::Subscribe& request) {
  Topics topics = topics_of(request);
  if (topics[v1::TOPIC_VALUES]) values_.subscribe(scene, request.path(), request.changes_only());
  topics[v1::TOPIC_VALUES] = false;
  topics_ |= topics;
  topics[v1::TOPIC_AUDIO] = topics[v1::TOPIC_METERS] = false;  // They have no present state to send.
  stale_ |= topics;
}

void Feed::unsubscribe(const v1::Unsubscribe& request) {
  const Topics topics = request.topics().empty() && request.path().empty() ? ~Topics() : topics_of(request);
  if (topics[v1::TOPIC_VALUES]) values_.unsubscribe(request.path());
  if (topics[v1::TOPIC_AUDIO]) audio_.drop_unread();
  topics_ &= ~topics;
  stale_ &= ~topics;
}

void Feed::catch_up(const Core& core, const std::vector<engine::Meter>& meters, TimePoint now) {
  values_.catch_up(core.live.scene(), core.live.serial());

  // Each of these two shows something of the other: whether a route waits, and where a device leads.
  if (structure_serial_ != core.live.structure_serial() || devices_serial_ != core.rig.devices_serial()) {
    stale_[v1::TOPIC_STRUCTURE] = stale_[v1::TOPIC_DEVICES] = true;
    structure_serial_ = core.live.structure_serial();
    devices_serial_ = core.rig.devices_serial();
  }
  if (now >= next_load_) {
    stale_[v1::TOPIC_LOAD] = true;
    next_load_ = now + kLoadInterval;
  }
  if (wants(v1::TOPIC_METERS)) {
    const std::vector<engine::Meter> unread = std::exchange(meters_, meters);
    for (std::size_t at = 0; at < std::min(unread.size(), meters_.size()); ++at) {
      if (unread[at].block != meters_[at].block) continue;
      meters_[at].peak_left = std::max(meters_[at].peak_left, unread[at].peak_left);
      meters_[at].peak_right = std::max(meters_[at].peak_right, unread[at].peak_right);
    }
    stale_[v1::TOPIC_METERS] = true;
  }
  stale_[v1::TOPIC_AUDIO] = audio_.has_news();
  stale_ &= topics_;
}

void Feed::tell(v1::Refused refused) {
  if (refusals_.size() < kMaxWaitingCommits) refusals_.push_back(std::move(refused));
}

bool Feed::has_news() const { return stale_.any() || values_.has_news() || progress_ || !refusals_.empty(); }

bool Feed::next(Core& core, v1::Event& event) {
  event.Clear();
  event.set_generation(core.live.generation());
  if (!refusals_.empty()) {
    *event.mutable_refused() = std::move(refusals_.front());
    refusals_.pop_front();
    return true;
  }
  if (progress_) {
    *event.mutable_progress() = *progress_;
    progress_.reset();
    return true;
  }
  // In turns, so that meters cannot crowd out the rest on a slow line.
  for (int tried = 0; tried < v1::Topic_MAX; ++tried) {
    last_served_ = last_served_ % v1::Topic_MAX + 1;
    if (take(static_cast<v1::Topic>(last_served_), core, event)) return true;
  }
  return false;
}

bool Feed::take(v1::Topic topic, Core& core, v1::Event& event) {
  if (topic == v1::TOPIC_VALUES) {
    while (event.values().values_size() < kValuesAnEvent) {
      const auto news = values_.next(core.live.scene());
      if (!news) break;
      v1::ParameterValue& value = *event.mutable_values()->add_values();
      to_message(core.live.scene(), news->at, value);
      value.set_own(news->own);
    }
    return event.has_values();
  }
  if (!stale_[topic]) return false;
  stale_[topic] = false;
  if (topic == v1::TOPIC_STRUCTURE) report(core, *event.mutable_structure());
  if (topic == v1::TOPIC_DEVICES) report(core, *event.mutable_devices());
  if (topic == v1::TOPIC_LOAD) report(core, *event.mutable_load());
  if (topic == v1::TOPIC_AUDIO) audio_.take(*event.mutable_audio());
  if (topic == v1::TOPIC_METERS) {
    v1::Meters& meters = *event.mutable_meters();
    for (const engine::Meter& meter : std::exchange(meters_, {})) {
      v1::Meter& out = *meters.add_meters();
      out.set_block(meter.block);
      out.set_peak_left(meter.peak_left);
      out.set_peak_right(meter.peak_right);
      out.set_voices(meter.voices);
    }
  }
  return true;
}

}  // namespace carillon::control
