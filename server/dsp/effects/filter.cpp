#include "dsp/effects/filter.h"

namespace carillon::dsp::effects {
namespace {

constexpr float kButterworthDamping = std::numbers::sqrt2_v<float>;
constexpr float kLeastDamping = 0.02F;
/// As a share of the sample rate. At a half the integrators' gain would be infinite.
constexpr float kHighestCutoff = 0.49F;

}  // namespace

void Filter::set(const Settings& settings, Frame now) noexcept {
  const Frame edge = Steps::next_edge(now);
  const int frames = frames_in(kGlideSeconds, sample_rate_);
  const float cutoff = std::min(settings.cutoff_hz / static_cast<float>(sample_rate_), kHighestCutoff);
  log_cutoff_.move_to(std::log(2 * kPi * cutoff), edge, frames);
  damping_.move_to(std::lerp(kButterworthDamping, kLeastDamping, settings.resonance), edge, frames);
  low_.move_to(settings.low, edge, frames);
  band_.move_to(settings.band, edge, frames);
  high_.move_to(settings.high, edge, frames);
}

void Filter::reset() noexcept {
  for (Glide* glide : {&log_cutoff_, &damping_, &low_, &band_, &high_}) glide->settle();
  steps_.reset();
  integrators_ = {};
}

void Filter::process(Stereo audio, int frames, Frame frame) noexcept {
  steps_.each(
      frame, frames, [&](Frame step) { begin_step(step); },
      [&](int done, int offset, int count) { run(audio + done, offset, count); });
}

void Filter::begin_step(Frame step) noexcept {
  const auto gain_at = [&](Frame frame) { return std::tan(std::exp(log_cutoff_.at(frame)) / 2); };
  const float gain = gain_at(step);
  step_ = {Slope::between(gain, log_cutoff_.moving(step) ? gain_at(step + kStepFrames) : gain),
           damping_.along(step), low_.along(step), band_.along(step), high_.along(step)};
  for (Integrators& state : integrators_) {
    // Together: at a low cutoff, one alone would be held at zero and freeze the other.
    if (flushed(state.band) == 0 && flushed(state.low) == 0) state = {};
  }
}

void Filter::run(Stereo audio, int offset, int frames) noexcept {
  const auto step = step_;
  auto integrators = integrators_;
  for (int i = 0; i < frames; ++i) {
    const int place = offset + i;
    const float gain = step.gain.at(place);
    const float damping = step.damping.at(place);
    const float scale = 1 / (1 + gain * (gain + damping));
    for (int side = 0; side < 2; ++side) {
      Integrators& state = integrators[side];
      float& sample = audio.channel(side)[i];
      const float band = scale * state.band + (scale * gain) * (sample - state.low);
      const float low = state.low + gain * band;
      state = {2 * band - state.band, 2 * low - state.low};

      const float unit_band = damping * band;  // 0 dB at the cutoff, whatever the resonance.
      sample = step.low.at(place) * low + step.band.at(place) * unit_band +
               step.high.at(place) * (sample - unit_band - low);
    }
  }
  integrators_ = integrators;
}

}  // namespace carillon::dsp::effects
