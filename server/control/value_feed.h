// Which values one subscriber has yet to be told of.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_set>

#include "model/path.h"

namespace carillon::control {

/// Keeps the scene as the subscriber last saw it and compares. So a commit costs nothing for each
/// subscriber, and one that never reads holds at most one scene and one entry for each parameter.
class ValueFeed {
 public:
  struct News {
    model::NamedAddress at;
    bool own = false;
  };

  /// Throws, with the nearest path, if nothing is under `branch`.
  void subscribe(const model::Scene& scene, std::string branch, bool changes_only);
  /// Ends the subscriptions at or under `branch`.
  void unsubscribe(std::string branch);

  /// The subscriber itself has just set the parameter at `path`.
  void note_own(const model::Scene& scene, const std::string& path);
  /// Looks for what has changed, unless earlier news is still unread. `serial` rises with each change.
  void catch_up(const model::Scene& scene, std::uint64_t serial);

  bool has_news() const { return !unread_.empty(); }
  std::optional<News> next(const model::Scene& scene);

 private:
  bool wants(std::string_view path) const;
  void queue(const std::string& path);
  /// Queues the parameter under each of its names that is wanted.
  void changed(const model::Scene& scene, const model::Address& address);
  void offer(const std::string& path);

  std::set<std::string, std::less<>> branches_;
  model::Scene seen_;
  std::uint64_t seen_serial_ = 0;
  std::map<std::string, model::Value> own_;  ///< What the subscriber set, until somebody else does.
  std::deque<std::string> unread_;
  std::unordered_set<std::string> queued_;
};

}  // namespace carillon::control
