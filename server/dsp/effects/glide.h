// How the controls of an effect move. Each is a function of the frame's number, so the samples depend neither
// on how time is cut into calls nor on whether the effect slept.
#pragma once

#include <algorithm>

#include "rt/frame.h"

namespace carillon::dsp::effects {

/// What is dear to compute is computed once a step. Steps count from frame 0.
inline constexpr int kStepFrames = 32;

/// The time that a control takes to reach a new value, unless its effect needs longer.
inline constexpr float kGlideSeconds = 0.02F;

/// A value along one step.
struct Slope {
  float start = 0;
  float per_frame = 0;

  static Slope between(float from, float to) noexcept { return {from, (to - from) / kStepFrames}; }
  float at(int offset) const noexcept { return start + per_frame * static_cast<float>(offset); }
};

/// Cuts calls at the edges of steps.
class Steps {
 public:
  /// The first edge that is not before `frame`. A stepped control starts to move there.
  static Frame next_edge(Frame frame) noexcept {
    return (frame + kStepFrames - 1) / kStepFrames * kStepFrames;
  }

  /// Calls `begin(first frame)` on entering a step, and `run(frames done, offset in the step, frames)`.
  template <class Begin, class Run>
  void each(Frame frame, int frames, Begin begin, Run run) noexcept {
    for (int done = 0; done < frames;) {
      const int offset = static_cast<int>((frame + done) % kStepFrames);
      const int count = std::min(frames - done, kStepFrames - offset);
      if (const Frame step = frame + done - offset; step != step_) begin(step_ = step);
      run(done, offset, count);
      done += count;
    }
  }

  void reset() noexcept { step_ = kAtOnce; }

 private:
  Frame step_ = kAtOnce;
};

/// A number that goes to each new value in a straight line.
class Glide {
 public:
  void move_to(float target, Frame now, int frames) noexcept {
    if (target == target_) return;
    per_frame_ = (target - at(now)) / static_cast<float>(frames);
    target_ = target;
    frames_ = frames;
    end_ = now + frames;
  }
  void settle() noexcept { end_ = 0; }
  void jump_to(float target) noexcept {
    target_ = target;
    settle();
  }

  float target() const noexcept { return target_; }
  bool moving(Frame frame) const noexcept { return frame < end_; }
  float at(Frame frame) const noexcept {
    return moving(frame) ? target_ - per_frame_ * static_cast<float>(std::min(end_ - frame, frames_))
                         : target_;
  }
  Slope along(Frame step) const noexcept { return Slope::between(at(step), at(step + kStepFrames)); }

 private:
  float target_ = 0;
  float per_frame_ = 0;
  Frame frames_ = 0;
  Frame end_ = 0;
};

/// A setting with nothing between its values, such as a delay's length: the old and the new both run while
/// one fades into the other. A value that comes during a fade waits for its end.
template <class Value>
class Crossfade {
 public:
  explicit Crossfade(int frames) : frames_(frames) {}

  void want(const Value& value) noexcept { wanted_ = value; }
  void settle() noexcept { from_ = to_ = wanted_; }

  void begin_step(Frame step) noexcept {
    if (!progress_.moving(step)) from_ = to_;
    if (!fading() && wanted_ != to_) {
      to_ = wanted_;
      progress_.jump_to(0);
      progress_.move_to(1, step, frames_);
    }
    share_ = progress_.along(step);
  }

  bool fading() const noexcept { return from_ != to_; }
  const Value& from() const noexcept { return from_; }
  const Value& to() const noexcept { return to_; }

  /// Turns samples made with to() into the blend, given those made with from().
  void blend(const float* old, float* samples, int offset, int frames) const noexcept {
    const Slope share = share_;
    for (int i = 0; i < frames; ++i) samples[i] = old[i] + share.at(offset + i) * (samples[i] - old[i]);
  }

 private:
  int frames_;
  Value from_{};
  Value to_{};
  Value wanted_{};
  Glide progress_;
  Slope share_;
};

}  // namespace carillon::dsp::effects
