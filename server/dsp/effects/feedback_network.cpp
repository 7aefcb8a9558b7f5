#include "dsp/effects/feedback_network.h"

#include <cstring>

namespace carillon::dsp::effects {
namespace {

constexpr float kResizeSeconds = 0.06F;
/// Half of the lines drift by this much either way, which smears resonances that would ring like metal.
constexpr double kDriftSeconds = 0.0002;
constexpr float kDampedHz = 1500;
/// The natural logarithm of 60 dB.
constexpr float kLogThousand = 3 * std::numbers::ln10_v<float>;

/// Each line's place from the shortest to the longest, in ratios. Uneven, so that echoes do not coincide, and
/// shuffled, so that each input and each output meets short and long lines.
constexpr std::array kPlaces{0.000F, 0.071F, 0.589F, 0.523F, 0.283F, 0.197F, 0.797F, 0.877F,
                             0.661F, 0.743F, 0.139F, 0.347F, 0.941F, 1.000F, 0.409F, 0.457F};
/// No row of the matrix, so that the input does not gather in one line.
constexpr std::array<float, 16> kInputSigns{1, 1, 1, -1, 1, -1, -1, 1, -1, 1, 1, 1, 1, -1, -1, -1};
/// Two rows of the matrix are the outputs, and so are uncorrelated.
constexpr std::array kOutputRows{6, 11};
/// 1 / sqrt(16) makes the matrix lossless.
constexpr float kMatrixScale = 0.25F;

constexpr bool drifts(int line) { return line % 4 < 2; }

/// The Hadamard matrix of order 4. That of order 16 is this along both sides of a 4 x 4 square.
void mix_four(float* __restrict a, float* __restrict b, float* __restrict c, float* __restrict d,
              int frames) noexcept {
  for (int i = 0; i < frames; ++i) {
    const float sum_ab = a[i] + b[i];
    const float difference_ab = a[i] - b[i];
    const float sum_cd = c[i] + d[i];
    const float difference_cd = c[i] - d[i];
    a[i] = sum_ab + sum_cd;
    b[i] = difference_ab + difference_cd;
    c[i] = sum_ab - sum_cd;
    d[i] = difference_ab - difference_cd;
  }
}

/// The compiler's own vector: SSE2 and NEON, which every processor of ours has, need no choice at run time.
using Four [[gnu::vector_size(16)]] = float;

[[gnu::always_inline]] inline void transpose(Four& a, Four& b, Four& c, Four& d) noexcept {
  const Four early_ab = __builtin_shufflevector(a, b, 0, 4, 1, 5);
  const Four late_ab = __builtin_shufflevector(a, b, 2, 6, 3, 7);
  const Four early_cd = __builtin_shufflevector(c, d, 0, 4, 1, 5);
  const Four late_cd = __builtin_shufflevector(c, d, 2, 6, 3, 7);
  a = __builtin_shufflevector(early_ab, early_cd, 0, 1, 4, 5);
  b = __builtin_shufflevector(early_ab, early_cd, 2, 3, 6, 7);
  c = __builtin_shufflevector(late_ab, late_cd, 0, 1, 4, 5);
  d = __builtin_shufflevector(late_ab, late_cd, 2, 3, 6, 7);
}

/// Runs four frames, from `first`, of four rows through their one-pole filters.
[[gnu::always_inline]] inline void filter_square(StepSamples* rows, int first, Four poles,
                                                 Four& states) noexcept {
  std::array<Four, 4> square;
#pragma GCC unroll 4
  for (int row = 0; row < 4; ++row) std::memcpy(&square[row], &rows[row][first], sizeof(Four));
  transpose(square[0], square[1], square[2], square[3]);
#pragma GCC unroll 4
  for (int frame = 0; frame < 4; ++frame) square[frame] = states = poles * states + square[frame];
  transpose(square[0], square[1], square[2], square[3]);
#pragma GCC unroll 4
  for (int row = 0; row < 4; ++row) std::memcpy(&rows[row][first], &square[row], sizeof(Four));
}

/// The pole of a low-pass whose power at w radians a frame is 1 / (1 + steepness x w^2), for small w.
float pole_for(float steepness) noexcept {
  return 2 * steepness / (2 * steepness + 1 + std::sqrt(4 * steepness + 1));
}

}  // namespace

FeedbackNetwork::FeedbackNetwork(int sample_rate)
    : sample_rate_(sample_rate), lengths_(frames_in(kResizeSeconds, sample_rate)) {
  lines_.reserve(kLines);
  for (const float place : kPlaces) {
    Line& line =
        lines_.emplace_back(Line{DelayLine(frames_in(kLongestSeconds + kDriftSeconds, sample_rate))});
    line.sway.set_rate(1.1 - 0.7 * place, sample_rate, 0);
    line.sway.set_origin(std::fmod(7.0 * place, 1.0));
  }
}

void FeedbackNetwork::set(const Settings& settings, Frame edge) noexcept {
  const float span = settings.longest_line_seconds / settings.shortest_line_seconds;
  const float per_radian =
      settings.damping * settings.damping * static_cast<float>(sample_rate_) / (2 * kPi * kDampedHz);
  const int frames = frames_in(kResizeSeconds, sample_rate_);

  Lengths lengths;
  std::array<float, kLines> gains;
  float kept = 0;  // The share of the energy that survives a pass.
  for (int i = 0; i < kLines; ++i) {
    const float seconds = settings.shortest_line_seconds * std::pow(span, kPlaces[i]);
    const float loss = kLogThousand * seconds / settings.decay_seconds;
    lengths[i] = frames_in(seconds, sample_rate_);
    gains[i] = std::exp(-loss);
    kept += gains[i] * gains[i] / kLines;
    lines_[i].pole.move_to(pole_for(2 * loss * per_radian * per_radian), edge, frames);
  }
  lengths_.want(lengths);

  // The passes add up to kept / (1 - kept) of the input's energy.
  const float input = std::sqrt((1 - kept) / kept);
  for (int i = 0; i < kLines; ++i) {
    lines_[i].feedback.move_to(gains[i] * kMatrixScale, edge, frames);
    lines_[i].input.move_to(gains[i] * input * kInputSigns[i], edge, frames);
  }
}

void FeedbackNetwork::settle() noexcept {
  for (Line& line : lines_) {
    for (Glide* glide : {&line.feedback, &line.input, &line.pole}) glide->settle();
  }
}

void FeedbackNetwork::forget() noexcept {
  lengths_.settle();
  for (Line& line : lines_) {
    line.past.clear();
    line.damped = 0;
  }
}

bool FeedbackNetwork::quiet() const noexcept {
  return std::ranges::all_of(lines_, [](const Line& line) { return line.past.empty() && line.damped == 0; });
}

void FeedbackNetwork::begin_step(Frame step) noexcept {
  lengths_.begin_step(step);
  const double reach = kDriftSeconds * sample_rate_;
  for (int i = 0; i < kLines; ++i) {
    Line& line = lines_[i];
    if (drifts(i)) {
      line.step.drift =
          MovingDelay::between(reach * line.sway.at(step), reach * line.sway.at(step + kStepFrames));
    }
    line.step.feedback = line.feedback.along(step);
    line.step.input = line.input.along(step);
    line.step.pole = line.pole.at(step);
    line.damped = flushed(line.damped);
  }
}

void FeedbackNetwork::read(int line, int length, int offset, int frames, float* out) noexcept {
  DelayLine& past = lines_[line].past;
  if (drifts(line)) return past.read(lines_[line].step.drift.longer_by(length), offset, frames, out);
  copy_step(past.read(length, frames), frames, out);
}

void FeedbackNetwork::run(StereoStep& audio, int offset, int frames) noexcept {
  Rows rows;
  const bool fading = lengths_.fading();
  for (int i = 0; i < kLines; ++i) {
    read(i, lengths_.to()[i], offset, frames, rows[i].data());
    if (!fading) continue;
    StepSamples old;
    read(i, lengths_.from()[i], offset, frames, old.data());
    lengths_.blend(old.data(), rows[i].data(), offset, frames);
  }

  for (int i = 0; i < kLines; i += 4) {
    mix_four(rows[i].data(), rows[i + 1].data(), rows[i + 2].data(), rows[i + 3].data(), frames);
  }
  for (int i = 0; i < 4; ++i) {
    mix_four(rows[i].data(), rows[i + 4].data(), rows[i + 8].data(), rows[i + 12].data(), frames);
  }

  const StereoStep input = audio;
  for (int side = 0; side < 2; ++side) {
    for (int i = 0; i < frames; ++i) audio[side][i] = kMatrixScale * rows[kOutputRows[side]][i];
  }

  for (int line = 0; line < kLines; ++line) {
    const auto step = lines_[line].step;
    const StepSamples& fed = input[line % 2];
    if (step.feedback.per_frame == 0 && step.input.per_frame == 0) {
      for (int i = 0; i < frames; ++i) {
        rows[line][i] =
            flushed(step.feedback.start * rows[line][i] + step.input.start * fed[i]) * (1 - step.pole);
      }
      continue;
    }
    for (int i = 0; i < frames; ++i) {
      rows[line][i] =
          flushed(step.feedback.at(offset + i) * rows[line][i] + step.input.at(offset + i) * fed[i]) *
          (1 - step.pole);
    }
  }
  damp(rows, frames);
  for (int line = 0; line < kLines; ++line) lines_[line].past.write(rows[line].data(), frames);
}

void FeedbackNetwork::damp(Rows& rows, int frames) noexcept {
  // Each filter waits on its own last sample, so a vector holds one frame of four lines.
  std::array<Four, kLines / 4> poles;
  std::array<Four, kLines / 4> states;
  for (int line = 0; line < kLines; ++line) {
    poles[line / 4][line % 4] = lines_[line].step.pole;
    states[line / 4][line % 4] = lines_[line].damped;
  }
  int done = 0;
  for (; done + 4 <= frames; done += 4) {
#pragma GCC unroll 4
    for (int group = 0; group < kLines / 4; ++group) {
      filter_square(&rows[4 * group], done, poles[group], states[group]);
    }
  }
  for (int line = 0; line < kLines; ++line) {
    float state = states[line / 4][line % 4];
    for (int i = done; i < frames; ++i)
      rows[line][i] = state = lines_[line].step.pole * state + rows[line][i];
    lines_[line].damped = state;
  }
}

}  // namespace carillon::dsp::effects
