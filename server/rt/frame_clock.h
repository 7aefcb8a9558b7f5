// Lets any thread tell which frame a moment falls on.
#pragma once

#include <atomic>
#include <chrono>

#include "rt/frame.h"

namespace carillon::rt {

class FrameClock {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;

  /// [audio thread] The period that starts with frame `first` began at `began`.
  void begin_period(Frame first, int frames, int sample_rate, TimePoint began) noexcept;
  /// [any thread] No more periods will come for now.
  void stop() noexcept;

  /// [any thread]
  bool running() const noexcept { return period_.load() > 0; }
  int period() const noexcept { return period_.load(); }
  int sample_rate() const noexcept { return sample_rate_.load(); }

  /// [any thread] The frame for something meant to happen at `time`: one period after that moment, which
  /// is the least delay that can be kept constant. kAtOnce while stopped.
  Frame frame_for(TimePoint time) const noexcept;
  /// [any thread] As frame_for, for an event that has just come in. If the audio thread is late, the
  /// event is not put off beyond the next period to be rendered.
  Frame stamp(TimePoint arrived = std::chrono::steady_clock::now()) const noexcept;

 private:
  std::atomic<double> origin_seconds_{0};  ///< When frame 0 would have been, had none been missed.
  std::atomic<Frame> next_period_{0};
  std::atomic<int> period_{0};
  std::atomic<int> sample_rate_{0};
};

}  // namespace carillon::rt
