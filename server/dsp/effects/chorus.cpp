#include "dsp/effects/chorus.h"

namespace carillon::dsp::effects {
namespace {

/// Unrelated rates, so that the beating does not repeat.
constexpr std::array kRateRatios{1.0, 0.79, 1.17};
/// Between 1/3, right for bass, where the taps agree, and 1/sqrt(3), right for treble, where they do not.
constexpr float kTapGain = 0.48F;
/// A tap that moves bends the pitch, so it moves slowly.
constexpr float kTapGlideSeconds = 0.25F;

DelayLine line_for(int sample_rate) { return DelayLine(frames_in(Chorus::kLongestSeconds, sample_rate)); }

}  // namespace

Chorus::Chorus(int sample_rate)
    : sample_rate_(sample_rate), mix_(sample_rate), lines_{line_for(sample_rate), line_for(sample_rate)} {}

void Chorus::set(const Settings& settings, Frame now) noexcept {
  const Frame edge = Steps::next_edge(now);
  const int frames = frames_in(kTapGlideSeconds, sample_rate_);
  const float centre = settings.delay_seconds;
  const float room = std::min(centre - kShortestSeconds, kLongestSeconds - centre);
  // The two glide as a pair, or a tap could leave its limits on the way.
  const float centre_frames = centre * static_cast<float>(sample_rate_);
  const float swing_frames = settings.depth * room * static_cast<float>(sample_rate_);
  if (centre_frames != centre_frames_.target() || swing_frames != swing_frames_.target()) {
    centre_frames_.jump_to(centre_frames_.at(edge));
    swing_frames_.jump_to(swing_frames_.at(edge));
    centre_frames_.move_to(centre_frames, edge, frames);
    swing_frames_.move_to(swing_frames, edge, frames);
  }
  for (auto& side : taps_) {
    for (int tap = 0; tap < kTaps; ++tap) {
      side[tap].sway.set_rate(settings.rate_hz * kRateRatios[tap], sample_rate_, edge);
    }
  }
  if (mix_.set(settings.mix, now)) forget();
}

void Chorus::reset() noexcept {
  mix_.settle();
  centre_frames_.settle();
  swing_frames_.settle();
  for (int tap = 0; tap < kTaps; ++tap) {
    // Half a cycle apart: while one side goes sharp the other goes flat.
    taps_[0][tap].sway.set_origin(tap / (2.0 * kTaps));
    taps_[1][tap].sway.set_origin(tap / (2.0 * kTaps) + 0.5);
  }
  forget();
}

void Chorus::forget() noexcept {
  steps_.reset();
  for (DelayLine& line : lines_) line.clear();
}

void Chorus::process(Stereo audio, int frames, Frame frame) noexcept {
  if (mix_.resting(frame)) return;
  steps_.each(
      frame, frames, [&](Frame step) { begin_step(step); },
      [&](int done, int offset, int count) { run(audio + done, offset, count, frame + done); });
  if (mix_.resting(frame + frames)) forget();
}

void Chorus::begin_step(Frame step) noexcept {
  for (auto& side : taps_) {
    for (Tap& tap : side) {
      const auto delay_at = [&](Frame frame) {
        return centre_frames_.at(frame) + double{swing_frames_.at(frame)} * tap.sway.at(frame);
      };
      tap.delay = MovingDelay::between(delay_at(step), delay_at(step + kStepFrames));
    }
  }
}

void Chorus::run(Stereo audio, int offset, int frames, Frame frame) noexcept {
  StereoStep wet;
  mix_.send(audio, frames, frame, wet);
  for (int side = 0; side < 2; ++side) {
    // Written first, because a tap may be shorter than a step.
    lines_[side].write(wet[side].data(), frames);
    std::array<StepSamples, kTaps> heard;
    for (int tap = 0; tap < kTaps; ++tap) {
      lines_[side].read(taps_[side][tap].delay.longer_by(frames), offset, frames, heard[tap].data());
    }
    for (int i = 0; i < frames; ++i) wet[side][i] = kTapGain * (heard[0][i] + heard[1][i] + heard[2][i]);
  }
  mix_.blend(wet, frames, frame, audio);
}

}  // namespace carillon::dsp::effects
