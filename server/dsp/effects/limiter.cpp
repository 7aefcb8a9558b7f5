#include "dsp/effects/limiter.h"

#include <bit>

namespace carillon::dsp::effects {
namespace {

constexpr double kLookAheadSeconds = 0.0015;
/// Half a cycle at 25 Hz: the gain holds from one crest of a bass note to the next, and so does not distort
/// it.
constexpr double kHoldSeconds = 0.02;
/// Room for the rounding of a division and two products.
constexpr float kRoundingMargin = 1 - 1e-6F;
/// The release ends within 0.0001 dB of its goal.
constexpr double kCloseEnough = 1e-5;

}  // namespace

Limiter::Limiter(int sample_rate)
    : sample_rate_(sample_rate),
      look_ahead_frames_(frames_in(kLookAheadSeconds, sample_rate)),
      hold_frames_(look_ahead_frames_ + frames_in(kHoldSeconds, sample_rate)),
      lines_{DelayLine(look_ahead_frames_), DelayLine(look_ahead_frames_)},
      requests_(std::bit_ceil(static_cast<std::size_t>(hold_frames_) + 1)),
      window_(look_ahead_frames_ + 1) {}

void Limiter::set(const Settings& settings, Frame now) noexcept {
  ceiling_.move_to(settings.ceiling * kRoundingMargin, now, frames_in(kGlideSeconds, sample_rate_));
  release_share_ = -std::expm1(-1.0 / (settings.release_seconds * sample_rate_));
}

void Limiter::reset() noexcept {
  ceiling_.settle();
  for (DelayLine& line : lines_) line.clear();
  oldest_ = end_;
  released_ = 1;
  std::ranges::fill(window_, kUnity);
  sum_ = kUnity * std::ssize(window_);
}

void Limiter::process(Stereo audio, int frames, Frame frame) noexcept {
  for (int done = 0; done < frames; done += kStepFrames) {
    run(audio + done, std::min(kStepFrames, frames - done), frame + done);
  }
}

void Limiter::run(Stereo audio, int frames, Frame frame) noexcept {
  StepSamples peaks;
  int overs = 0;
  const float target = ceiling_.target();
  for (int i = 0; i < frames; ++i) {
    peaks[i] = std::max(std::abs(audio.left[i]), std::abs(audio.right[i]));
    overs += peaks[i] > target ? 1 : 0;
  }

  for (int side = 0; side < 2; ++side) {
    lines_[side].write(audio.channel(side), frames);
    copy_step(lines_[side].read(look_ahead_frames_ + frames, frames), frames, audio.channel(side));
  }
  if (overs == 0 && open() && !ceiling_.moving(frame)) return;

  for (int i = 0; i < frames; ++i) {
    const float ceiling = ceiling_.at(frame + i);
    const float gain = next_gain(least_request(peaks[i] > ceiling ? ceiling / peaks[i] : 1, frame + i));
    audio.left[i] *= gain;
    audio.right[i] *= gain;
  }
}

float Limiter::least_request(float gain, Frame frame) noexcept {
  const auto request = [&](std::size_t place) -> Request& {
    return requests_[place & (requests_.size() - 1)];
  };
  while (oldest_ != end_ && request(oldest_).expires <= frame) ++oldest_;
  if (gain < 1) {
    while (oldest_ != end_ && request(end_ - 1).gain >= gain) --end_;
    request(end_++) = {gain, frame + hold_frames_};
  }
  return oldest_ == end_ ? 1 : request(oldest_).gain;
}

float Limiter::next_gain(float request) noexcept {
  const double gap = request - released_;
  released_ = gap > kCloseEnough * request ? released_ + release_share_ * gap : request;

  const auto entering = static_cast<std::int64_t>(released_ * kUnity);
  sum_ += entering - window_[window_head_];
  window_[window_head_] = entering;
  if (++window_head_ == window_.size()) window_head_ = 0;
  return static_cast<float>(static_cast<double>(sum_) / static_cast<double>(kUnity * std::ssize(window_)));
}

}  // namespace carillon::dsp::effects
