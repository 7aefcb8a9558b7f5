// Shows a mapped parameter's value on the controller's lights or motor.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "engine/mapping.h"
#include "midi/outlet.h"

namespace carillon::engine {

/// One CC map's echo to one output. Made on the control thread; hear() and show() are the audio thread's.
class Echo {
 public:
  Echo(const Mapping& mapping, midi::Outlet& outlet, int sample_rate) noexcept;

  /// Takes a controller message from the controller. Returns whether it is only our own, come back.
  bool hear(int channel, const midi::ControllerNews& news, Frame now) noexcept;
  /// Sends the value if the controller shows another, unless a hand is on it.
  void show(Frame now) noexcept;

  bool serves(const Mapping& mapping, const midi::Outlet& outlet) const noexcept {
    return mapping == mapping_ && &outlet == &outlet_;
  }

  /// How often to call show().
  static constexpr int kShowsASecond = 50;

 private:
  struct Sent {
    int position = 0;
    Frame until = kAtOnce;  ///< It may come back before this.
  };

  bool send(int position) noexcept;

  const Mapping mapping_;
  midi::Outlet& outlet_;
  Frame settling_frames_;
  int channel_;
  std::optional<int> shown_;  ///< Where the controller stands, if we know.
  Frame touched_until_ = kAtOnce;
  std::uint32_t connections_ = 0;
  std::array<Sent, 16> sent_{};
  std::size_t sends_ = 0;
};

}  // namespace carillon::engine
