// The events that one client has yet to be given. Each kind keeps only its latest state.
#pragma once

#include <bitset>
#include <chrono>
#include <deque>
#include <optional>
#include <vector>

#include "carillon/v1/event.pb.h"
#include "control/audio_feed.h"
#include "control/value_feed.h"
#include "engine/engine.h"

namespace carillon::control {

struct Core;

class Feed {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;

  void subscribe(const model::Scene& scene, const v1::Subscribe& request);
  void unsubscribe(const v1::Unsubscribe& request);
  bool wants(v1::Topic topic) const { return topics_[topic]; }
  ValueFeed& values() { return values_; }
  AudioFeed& audio() { return audio_; }

  /// Notes what has changed since the last call.
  void catch_up(const Core& core, const std::vector<engine::Meter>& meters, TimePoint now);
  void tell(const v1::Progress& progress) { progress_ = progress; }
  void tell(v1::Refused refused);

  bool has_news() const;
  bool next(Core& core, v1::Event& event);

 private:
  using Topics = std::bitset<v1::Topic_ARRAYSIZE>;

  bool take(v1::Topic topic, Core& core, v1::Event& event);

  Topics topics_;
  Topics stale_;
  int last_served_ = v1::TOPIC_VALUES;
  ValueFeed values_;
  AudioFeed audio_;
  std::uint64_t structure_serial_ = 0;
  std::uint64_t devices_serial_ = 0;
  TimePoint next_load_;
  std::vector<engine::Meter> meters_;
  std::optional<v1::Progress> progress_;
  std::deque<v1::Refused> refusals_;
};

}  // namespace carillon::control
