#include "dsp/effects/delay.h"

namespace carillon::dsp::effects {
namespace {

constexpr float kRetimeSeconds = 0.05F;

DelayLine echo_line(int sample_rate) { return DelayLine(frames_in(Delay::kLongestSeconds, sample_rate)); }

}  // namespace

Delay::Delay(int sample_rate)
    : sample_rate_(sample_rate),
      mix_(sample_rate),
      length_frames_(frames_in(kRetimeSeconds, sample_rate)),
      lines_{echo_line(sample_rate), echo_line(sample_rate)} {}

void Delay::set(const Settings& settings, Frame now) noexcept {
  double seconds = settings.seconds;
  while (seconds > kLongestSeconds) seconds /= 2;
  length_frames_.want(std::max(frames_in(seconds, sample_rate_), kStepFrames));
  if (quiet()) length_frames_.settle();

  const Frame edge = Steps::next_edge(now);
  const int frames = frames_in(kGlideSeconds, sample_rate_);
  feedback_.move_to(settings.feedback, edge, frames);
  crossing_.move_to(settings.ping_pong ? 1 : 0, edge, frames);
  brightness_.move_to(one_pole_share(settings.cutoff_hz, sample_rate_), edge, frames);
  if (mix_.set(settings.mix, now)) forget();
}

void Delay::reset() noexcept {
  mix_.settle();
  for (Glide* glide : {&feedback_, &crossing_, &brightness_}) glide->settle();
  forget();
}

void Delay::forget() noexcept {
  steps_.reset();
  for (DelayLine& line : lines_) line.clear();
  dulled_ = {};
}

bool Delay::quiet() const noexcept {
  return lines_[0].empty() && lines_[1].empty() && dulled_[0] == 0 && dulled_[1] == 0;
}

void Delay::process(Stereo audio, int frames, Frame frame) noexcept {
  if (mix_.resting(frame)) return;
  steps_.each(
      frame, frames, [&](Frame step) { begin_step(step); },
      [&](int done, int offset, int count) { run(audio + done, offset, count, frame + done); });
  if (mix_.resting(frame + frames)) forget();
}

void Delay::begin_step(Frame step) noexcept {
  for (float& state : dulled_) state = flushed(state);
  // Once the last echo has passed, a longer time must not bring it back.
  const int reach = std::max(length_frames_.from(), length_frames_.to());
  if (std::min(lines_[0].silent_frames(), lines_[1].silent_frames()) >= reach) {
    for (DelayLine& line : lines_) line.clear();
    length_frames_.settle();
  }
  length_frames_.begin_step(step);
  step_ = {feedback_.along(step), crossing_.along(step), brightness_.along(step)};
}

void Delay::run(Stereo audio, int offset, int frames, Frame frame) noexcept {
  StereoStep echo;
  for (int side = 0; side < 2; ++side) {
    copy_step(lines_[side].read(length_frames_.to(), frames), frames, echo[side].data());
    if (!length_frames_.fading()) continue;
    length_frames_.blend(lines_[side].read(length_frames_.from(), frames), echo[side].data(), offset, frames);
  }

  const auto step = step_;
  StereoStep dull;
  auto state = dulled_;
  for (int i = 0; i < frames; ++i) {
    const float share = step.brightness.at(offset + i);
    for (int side = 0; side < 2; ++side) {
      dull[side][i] = state[side] = (1 - share) * state[side] + share * echo[side][i];
    }
  }
  dulled_ = state;

  // Ping-pong feeds both inputs to the left, and each side's echo to the other.
  StereoStep fed;
  mix_.send(audio, frames, frame, fed);
  for (int i = 0; i < frames; ++i) {
    const float feedback = step.feedback.at(offset + i);
    const float crossing = step.crossing.at(offset + i);
    const float left = fed[0][i] + feedback * dull[0][i];
    const float right = fed[1][i] + feedback * dull[1][i];
    const float crossed_left = 0.5F * (fed[0][i] + fed[1][i]) + feedback * dull[1][i];
    const float crossed_right = feedback * dull[0][i];
    fed[0][i] = flushed((1 - crossing) * left + crossing * crossed_left);
    fed[1][i] = flushed((1 - crossing) * right + crossing * crossed_right);
  }
  for (int side = 0; side < 2; ++side) lines_[side].write(fed[side].data(), frames);
  mix_.blend(echo, frames, frame, audio);
}

}  // namespace carillon::dsp::effects
