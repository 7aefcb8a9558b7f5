// Threads, made through JACK at the audio thread's priority, that serve the engine's crew.
#pragma once

#include <jack/types.h>

#include <vector>

#include "rt/crew.h"

namespace carillon::io {

/// For the driver's own thread.
class JackWorkers {
 public:
  explicit JackWorkers(rt::Crew& crew) : crew_(crew) {}
  ~JackWorkers();
  JackWorkers(const JackWorkers&) = delete;
  JackWorkers& operator=(const JackWorkers&) = delete;

  /// `threads` counts the audio thread; see JackOptions. `priority` is that thread's, and 0 if it has none.
  /// Does nothing once it has tried to make some.
  void hire(jack_client_t* client, int threads, int priority);
  int count() const { return static_cast<int>(threads_.size()); }

 private:
  rt::Crew& crew_;
  std::vector<jack_native_thread_t> threads_;
  bool tried_ = false;
};

}  // namespace carillon::io
