// Moves MIDI between the buffers of JACK's ports and our queues.
#pragma once

#include <atomic>
#include <memory>

#include "midi/device_queue.h"
#include "midi/output_queue.h"

namespace carillon::io {

/// jackd tells of a connection or its end at once, and acts on it only from the start of a later period.
inline constexpr int kPeriodsToSettle = 3;

/// The driver of the device `jack`.
class JackMidiReader {
 public:
  /// [audio thread] `first` is the frame that the buffer's period starts on.
  void read(void* buffer, Frame first, int frames, midi::EventQueue& queue) noexcept;
  /// [any thread] A cable has been pulled. JACK does not say which notes came along it, so all are let go.
  void disconnected() noexcept { periods_to_release_ = kPeriodsToSettle; }

 private:
  std::atomic<int> periods_to_release_{0};
};

/// The driver of the output `jack`.
class JackMidiWriter {
 public:
  explicit JackMidiWriter(std::shared_ptr<midi::OutputQueue> queue) : queue_(std::move(queue)) {}

  /// [audio thread] Into a cleared buffer. What does not fit waits for the next period.
  void write(void* buffer, Frame first, int frames, int sample_rate) noexcept;

  /// [any thread] A new cable now carries what is written.
  void connected() noexcept { connected_ = true; }
  /// [any thread] After an xrun, since whoever listens may have missed a period.
  void doubt() noexcept { doubted_ = true; }

 private:
  void mend(Frame now, int sample_rate) noexcept;

  std::shared_ptr<midi::OutputQueue> queue_;
  std::atomic<bool> connected_{false};
  std::atomic<bool> doubted_{false};
  std::optional<Frame> last_written_;  ///< Empty once that is confirmed.
  Frame next_repeat_ = kAtOnce;
};

}  // namespace carillon::io
