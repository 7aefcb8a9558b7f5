// Decides when each message of an output's queue is sent, and sends releases again that may have been lost.
#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "midi/output_queue.h"
#include "rt/frame_clock.h"

namespace carillon::io {

/// A message goes one period after its frame was rendered, as the sound does, and so keeps its spacing.
///
/// The kernel silently drops what does not fit the buffer of a hardware port, and does not say how fast the
/// port is. So nothing is held back, but when a five-pin cable would have overflowed, every release is
/// repeated once that cable would be clear.
class OutputPacer {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;
  /// Returns false if the message was refused.
  using Send = std::function<bool(midi::Message)>;

  OutputPacer(std::shared_ptr<midi::OutputQueue> queue, const rt::FrameClock& clock)
      : queue_(std::move(queue)), clock_(clock) {}

  /// The output has been plugged in.
  void connected(bool hardware);
  /// Sends what is due. Returns when more will be, which is TimePoint::max() if all is done.
  TimePoint serve(TimePoint now, const Send& send);

  midi::OutputQueue& queue() const { return *queue_; }

 private:
  TimePoint due(const midi::OutputQueue::Item& item, TimePoint now) const;
  void account_for(const midi::OutputQueue::Item& item, bool taken, TimePoint now);

  std::shared_ptr<midi::OutputQueue> queue_;
  const rt::FrameClock& clock_;
  bool hardware_ = false;
  bool in_doubt_ = false;
  TimePoint clear_at_;  ///< When all that was sent will have left a cable, or a receiver has had a rest.
  TimePoint releases_clear_;  ///< The same for the releases that the queue makes up, which may be thousands.
};

}  // namespace carillon::io
