#include "dsp/effects/reverb.h"

namespace carillon::dsp::effects {
namespace {

constexpr float kPreDelayFadeSeconds = 0.05F;

/// The network's lines at the middle size. A plate is dense at once; a hall takes its time.
struct Room {
  float shortest_seconds;
  float longest_seconds;
};
constexpr Room kPlate{0.0093F, 0.0587F};
constexpr Room kHall{0.0271F, 0.1129F};

/// Longer than a step at the lowest sample rate, and short enough to ring for less than the shortest decay.
constexpr std::array<std::array<double, 4>, 2> kDiffuserSeconds{{
    {0.00171, 0.00293, 0.00487, 0.00811},
    {0.00193, 0.00317, 0.00521, 0.00757},
}};
constexpr float kDiffusion = 0.62F;

}  // namespace

Reverb::Side Reverb::make_side(int side, int sample_rate) {
  Side made{DelayLine(frames_in(kLongestPreDelaySeconds, sample_rate))};
  for (const double seconds : kDiffuserSeconds[side]) {
    const int length = frames_in(seconds, sample_rate);
    made.diffusers.push_back({length, DelayLine(length)});
  }
  return made;
}

Reverb::Reverb(int sample_rate)
    : sample_rate_(sample_rate),
      mix_(sample_rate),
      pre_delay_frames_(frames_in(kPreDelayFadeSeconds, sample_rate)),
      sides_{make_side(0, sample_rate), make_side(1, sample_rate)},
      network_(sample_rate) {}

void Reverb::set(const Settings& settings, Frame now) noexcept {
  const Frame edge = Steps::next_edge(now);
  const int frames = frames_in(kGlideSeconds, sample_rate_);
  const Room room = settings.plate ? kPlate : kHall;
  const float scale = 0.5F + settings.size;
  network_.set(
      {room.shortest_seconds * scale, room.longest_seconds * scale, settings.decay_seconds, settings.damping},
      edge);
  pre_delay_frames_.want(frames_in(settings.pre_delay_seconds, sample_rate_));
  low_cut_.move_to(one_pole_share(settings.low_cut_hz, sample_rate_), edge, frames);
  width_.move_to(settings.width, edge, frames);
  if (mix_.set(settings.mix, now)) forget();
}

void Reverb::reset() noexcept {
  mix_.settle();
  low_cut_.settle();
  width_.settle();
  network_.settle();
  forget();
}

void Reverb::forget() noexcept {
  steps_.reset();
  pre_delay_frames_.settle();
  for (Side& side : sides_) {
    side.pre_delay.clear();
    for (Diffuser& diffuser : side.diffusers) diffuser.line.clear();
    side.bass = 0;
  }
  network_.forget();
}

bool Reverb::quiet() const noexcept {
  const auto is_quiet = [](const Side& side) {
    return side.pre_delay.empty() && side.bass == 0 &&
           std::ranges::all_of(side.diffusers, [](const Diffuser& each) { return each.line.empty(); });
  };
  return network_.quiet() && std::ranges::all_of(sides_, is_quiet);
}

void Reverb::process(Stereo audio, int frames, Frame frame) noexcept {
  if (mix_.resting(frame)) return;
  steps_.each(
      frame, frames, [&](Frame step) { begin_step(step); },
      [&](int done, int offset, int count) { run(audio + done, offset, count, frame + done); });
  if (mix_.resting(frame + frames)) forget();
}

void Reverb::begin_step(Frame step) noexcept {
  pre_delay_frames_.begin_step(step);
  step_ = {low_cut_.along(step), width_.along(step)};
  for (Side& side : sides_) side.bass = flushed(side.bass);
  network_.begin_step(step);
}

void Reverb::delay_input(Side& side, StepSamples& samples, int offset, int frames) noexcept {
  // Written first, because the delay may be shorter than a step.
  side.pre_delay.write(samples.data(), frames);
  copy_step(side.pre_delay.read(pre_delay_frames_.to() + frames, frames), frames, samples.data());
  if (!pre_delay_frames_.fading()) return;
  const float* old = side.pre_delay.read(pre_delay_frames_.from() + frames, frames);
  pre_delay_frames_.blend(old, samples.data(), offset, frames);
}

void Reverb::cut_bass(StereoStep& audio, int offset, int frames) noexcept {
  std::array bass{sides_[0].bass, sides_[1].bass};
  for (int i = 0; i < frames; ++i) {
    const float share = step_.low_cut.at(offset + i);
    for (int side = 0; side < 2; ++side) {
      bass[side] = (1 - share) * bass[side] + share * audio[side][i];
      audio[side][i] -= bass[side];
    }
  }
  for (int side = 0; side < 2; ++side) sides_[side].bass = bass[side];
}

void Reverb::run(Stereo audio, int offset, int frames, Frame frame) noexcept {
  StereoStep wet{};
  mix_.send(audio, frames, frame, wet);
  for (int side = 0; side < 2; ++side) delay_input(sides_[side], wet[side], offset, frames);
  cut_bass(wet, offset, frames);

  for (int side = 0; side < 2; ++side) {
    for (Diffuser& diffuser : sides_[side].diffusers) {
      const float* late = diffuser.line.read(diffuser.length_frames, frames);
      StepSamples fed;
      for (int i = 0; i < frames; ++i) {
        fed[i] = flushed(wet[side][i] + kDiffusion * late[i]);
        wet[side][i] = late[i] - kDiffusion * fed[i];
      }
      diffuser.line.write(fed.data(), frames);
    }
  }
  network_.run(wet, offset, frames);

  const Slope width = step_.width;
  for (int i = 0; i < frames; ++i) {
    const float middle = 0.5F * (wet[0][i] + wet[1][i]);
    const float sides = 0.5F * (wet[0][i] - wet[1][i]) * width.at(offset + i);
    wet[0][i] = middle + sides;
    wet[1][i] = middle - sides;
  }
  mix_.blend(wet, frames, frame, audio);
}

}  // namespace carillon::dsp::effects
