// A brick wall that looks ahead. Below the ceiling it only delays.
//
// Each frame asks for the gain that would bring it to the ceiling. The least of the recent requests, averaged
// over the look-ahead, is a ramp that is never above a frame's request when that frame leaves the delay.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "dsp/effects/delay_line.h"
#include "dsp/effects/samples.h"
#include "dsp/stereo.h"

namespace carillon::dsp::effects {

class Limiter {
 public:
  struct Settings {
    float ceiling = 1;  ///< Linear.
    float release_seconds = 0.1F;
  };

  explicit Limiter(int sample_rate);

  void set(const Settings& settings, Frame now) noexcept;
  void reset() noexcept;
  void process(Stereo audio, int frames, Frame frame) noexcept;
  bool quiet() const noexcept { return open() && lines_[0].empty() && lines_[1].empty(); }
  int latency_frames() const noexcept { return look_ahead_frames_; }

 private:
  /// The average is kept in fixed point, where a running sum cannot drift.
  static constexpr std::int64_t kUnity = std::int64_t{1} << 48;

  struct Request {
    float gain = 1;
    Frame expires = 0;
  };

  bool open() const noexcept { return sum_ == kUnity * std::ssize(window_); }
  void run(Stereo audio, int frames, Frame frame) noexcept;
  float least_request(float gain, Frame frame) noexcept;
  float next_gain(float request) noexcept;

  int sample_rate_;
  int look_ahead_frames_;
  int hold_frames_;
  Glide ceiling_;
  double release_share_ = 0;
  std::array<DelayLine, 2> lines_;

  std::vector<Request> requests_;  ///< A ring of those that may yet be the least: rising, oldest first.
  std::size_t oldest_ = 0;
  std::size_t end_ = 0;

  double released_ = 1;
  std::vector<std::int64_t> window_;
  std::size_t window_head_ = 0;
  std::int64_t sum_ = 0;
};

}  // namespace carillon::dsp::effects
