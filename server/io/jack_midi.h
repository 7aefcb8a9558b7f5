// Moves MIDI between the buffers of JACK's ports and our queues.
#pragma once

#include <atomic>
#include <memory>

#include "midi/device_queue.h"
#include "midi/output_queue.h"

namespace carillon::io {

/// [audio thread] `first` is the frame that the buffer's period starts on.
void read_jack_midi(void* buffer, Frame first, int frames, midi::EventQueue& queue) noexcept;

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
