// The one way by which changes reach the scene that is playing.
#pragma once

#include <chrono>
#include <deque>
#include <vector>

#include "control/call.h"
#include "control/history.h"
#include "control/preparation.h"

namespace carillon::control {

class Committer {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;

  explicit Committer(Core& core) : core_(core) {}

  /// Plays the first scene. `saved_ids` is the note that an earlier run left, if any.
  void start(const model::Scene& scene, const engine::Assets& assets, const std::string& saved_ids);

  /// What the commit would make of the scene now. Throws if it is to be refused.
  Draft draft(const v1::Commit& commit, const Documents& documents) const;
  bool needs_loading(const Draft& draft, const engine::Assets& loaded) const;
  Groundwork groundwork(const Client& client) const;

  /// Makes a draft of the present scene the scene, as one undo step. Returns the engine's generation.
  Generation land(Draft draft, const engine::Assets& loaded, Client& author, Frame due = kAtOnce);
  /// Makes History::preview() the scene.
  Generation land(model::Scene stepped, const engine::Assets& loaded, Direction direction);
  const History& history() const { return history_; }

  /// Sends the call's reply once the audio thread has that generation, or there is no audio.
  void reply_when_heard(const CallPointer& call, Generation generation);
  /// Keeps a Learn until a controller moves or the time is up. It replaces any that the client had.
  void await_controller(const CallPointer& call, TimePoint deadline);
  void stop_learning(const Client& client);

  void tick(TimePoint now);

 private:
  struct Lesson {
    CallPointer call;
    TimePoint deadline;
  };

  void learn(const CallPointer& call, const engine::HeardController& heard);
  void keep_ids();

  Core& core_;
  History history_;
  NextIds next_ids_;
  std::deque<std::pair<Generation, CallPointer>> unheard_;
  std::vector<Lesson> lessons_;
};

}  // namespace carillon::control
