// Finds the devices that bring an output's own messages back to it.
#pragma once

#include <array>
#include <optional>

#include "midi/device_state.h"
#include "rt/fixed_vector.h"
#include "rt/frame.h"

namespace carillon::midi {

/// A message that goes round a loop looks like a fast roll, so repetition only raises a suspicion. What
/// settles it is a probe: a note-off for a key below the piano's, which gear ignores and a thru passes on.
/// A device is cut off for as long as the probes come back from it.
class LoopGuard {
 public:
  /// `number` tells this output's probes from another's.
  LoopGuard(int sample_rate, unsigned number) noexcept
      : second_(sample_rate), key_(static_cast<int>(number % kProbeKeys)) {}

  /// `out` is being sent because `in` came. `restruck` says that it is for a key that had not come up.
  void watch(Message in, Message out, bool restruck, Frame now) noexcept;
  /// Call it once a period. Returns a probe if one is to be sent.
  std::optional<Message> advance(Frame now, int period_frames) noexcept;

  enum class Verdict {
    nothing,
    cut,      ///< It was our probe, and the device is cut off.
    pass_on,  ///< It was another output's, whose loop may run through this one.
  };
  /// Takes a note-off that ends nothing, from a device that is routed to this output.
  Verdict judge(DeviceId device, Message note_off, Frame now) noexcept;

  bool cuts(DeviceId device) const noexcept;
  bool cuts_any() const noexcept { return !cuts_.empty(); }

 private:
  static constexpr int kProbeKeys = 21;

  struct Sent {
    Message message;
    std::uint8_t laps = 0;
    Frame frame = 0;
  };
  struct Cut {
    DeviceId device = 0;
    Frame confirmed = 0;
  };

  Sent& place_of(Message message) noexcept;
  bool within(std::optional<Frame> then, Frame now, Frame span) const noexcept {
    return then && now - *then < span;
  }

  Frame second_;
  int key_;
  Frame lap_frames_ = 0;
  std::array<Sent, 251> sent_{};  ///< By a hash. A loop needs only one of its messages to be remembered.
  bool suspicious_ = false;
  int channel_ = 0;  ///< Of the last suspicious message.
  std::optional<Frame> probed_;
  std::array<std::optional<Frame>, kProbeKeys> passed_on_{};
  rt::FixedVector<Cut, 64> cuts_;
};

}  // namespace carillon::midi
