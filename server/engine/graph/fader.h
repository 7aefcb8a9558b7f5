// A gain between 0 and 1 that moves in a straight line, for fading a connection or an effect in and out.
#pragma once

#include <algorithm>

namespace carillon::engine {

/// It counts whole frames, so its gains do not depend on how time is cut into calls.
class Fader {
 public:
  Fader() = default;
  Fader(int frames, bool open) noexcept : frames_(frames), at_(open ? frames : 0), opening_(open) {}

  void aim(bool open) noexcept { opening_ = open; }
  void arrive() noexcept { at_ = opening_ ? frames_ : 0; }

  bool opening() const noexcept { return opening_; }
  bool open() const noexcept { return opening_ && at_ == frames_; }
  bool shut() const noexcept { return !opening_ && at_ == 0; }
  int frames_from_shut() const noexcept { return at_; }

  void skip(int frames) noexcept { at_ = std::clamp(at_ + (opening_ ? frames : -frames), 0, frames_); }
  /// The gain for the next frame.
  float next() noexcept {
    skip(1);
    return static_cast<float>(at_) / static_cast<float>(frames_);
  }

 private:
  int frames_ = 1;
  int at_ = 0;
  bool opening_ = false;
};

}  // namespace carillon::engine
