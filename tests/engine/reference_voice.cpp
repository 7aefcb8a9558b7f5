#include "engine/reference_voice.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dsp/basic_waves.h"
#include "model/patch_rows.h"

namespace carillon::test {
namespace {

namespace rows = model::patch;
using std::numbers::pi;
constexpr int kRate = 48000;
constexpr int kGrid = 64;

/// Phases drift apart unless the increments agree to the bit, so this follows the engine's arithmetic.
float engine_exp2(float x) {
  const float whole = std::nearbyint(x);
  const float f = x - whole;
  const float f2 = f * f;
  const float low = (1 + f * 0.69314718F) + f2 * (0.24022651F + f * 0.05550411F);
  const float high = (0.00961813F + f * 0.00133336F) + f2 * 0.00015404F;
  return std::ldexp(low + f2 * f2 * high, static_cast<int>(whole));
}

std::uint32_t scattered_phase(std::uint32_t oscillator, std::uint32_t copy) {
  std::uint32_t x = oscillator + copy * 0x9E3779B9U;
  x = (x ^ x >> 16) * 0x85EBCA6BU;
  x = (x ^ x >> 13) * 0xC2B2AE35U;
  return copy == 0 ? 0 : x ^ x >> 16;
}

double read_frame(const dsp::Wavetable& table, int level_index, int frame, std::uint32_t phase) {
  const dsp::Wavetable::Level& level = table.level(level_index);
  const double place = phase / 4294967296.0 * level.size();
  const double t = place - std::floor(place);
  const float* p = table.samples(level) + frame * level.stride() + static_cast<int>(place);
  return p[1] +
         0.5 * t *
             (p[2] - p[0] +
              t * (2.0 * p[0] - 5.0 * p[1] + 4.0 * p[2] - p[3] + t * (3.0 * (p[1] - p[2]) + p[3] - p[0])));
}

double read_table(const dsp::Wavetable& table, int level, double position, std::uint32_t phase) {
  const double place = std::clamp(position, 0.0, 1.0) * (table.frames() - 1);
  const int frame = static_cast<int>(place);
  return std::lerp(read_frame(table, level, frame, phase),
                   read_frame(table, level, std::min(frame + 1, table.frames() - 1), phase), place - frame);
}

class ReferenceVoice {
 public:
  ReferenceVoice(const model::Patch& patch, const engine::Assets& assets, int key, int release_frame)
      : patch_(patch), key_(key), release_frame_(release_frame) {
    const bool two = number(rows::oscillator2("enabled")) != 0;
    for (int index = 0; index < (two ? 2 : 1); ++index) {
      const auto waveform = static_cast<rows::Waveform>(number(rows::oscillator(index, "waveform")));
      Oscillator& added = oscillators_.emplace_back();
      added.table = waveform == rows::Waveform::wavetable ? assets.tables.begin()->second.get()
                    : waveform == rows::Waveform::square  ? &dsp::basic_waves().square
                                                          : &dsp::basic_waves().sawtooth;
      added.gain = !two         ? 1
                   : index == 0 ? 1 - number(rows::oscillator2("mix"))
                                : number(rows::oscillator2("mix"));
      for (int copy = 0; copy < number(rows::oscillator(index, "unison/voices")); ++copy)
        added.phases.push_back(scattered_phase(index, copy));
    }
  }

  void add_to(Recording& out) {
    for (int start = 0; start + kGrid <= std::ssize(out.left); start += kGrid) {
      lfo_phase_ = std::fmod(lfo_phase_ + lfo_rate() * (start - std::exchange(cell_start_, start)), 1.0F);
      std::array<Stereo, kGrid> cell{};
      for (std::size_t index = 0; index < oscillators_.size(); ++index) oscillate(index, start, cell);
      for (int n = 0; n < kGrid; ++n) {
        const double gain = 0.25 * envelope(rows::kAmpEnvelope, start + n);
        out.left[start + n] += static_cast<float>(gain * filter(0, drive(cell[n][0]), start + n));
        out.right[start + n] += static_cast<float>(gain * filter(1, drive(cell[n][1]), start + n));
      }
    }
  }

 private:
  using Stereo = std::array<double, 2>;
  struct Oscillator {
    const dsp::Wavetable* table = nullptr;
    double gain = 0;
    std::vector<std::uint32_t> phases;
    int level = -1;
  };

  float number(model::ParamId id) const { return patch_.number(id); }

  double envelope(std::size_t index, int frame) const {
    const double age = std::min(frame, release_frame_) / double{kRate};
    const double attack = number(rows::envelope(index, "attack"));
    const double decayed = std::min(1.0, (age - attack) / number(rows::envelope(index, "decay")));
    const double held = age < attack
                            ? age / attack
                            : std::lerp(1.0, double{number(rows::envelope(index, "sustain"))}, decayed);
    return held * std::max(0.0, 1 - (frame / double{kRate} - age) / number(rows::envelope(index, "release")));
  }

  /// In cycles a frame. The phase is a float, as the engine's is, since it too feeds the increments.
  float lfo_rate() const { return number(rows::lfo(0, "frequency")) * (1.0F / kRate); }

  double lfo(rows::LfoTarget target, int frame) const {
    for (std::size_t index = 0; index < rows::kLfoDestinations; ++index) {
      if (static_cast<rows::LfoTarget>(number(rows::lfo_destination(index, "target"))) != target) continue;
      return number(rows::lfo_destination(index, "depth")) *
             std::sin(2 * pi * (lfo_phase_ + lfo_rate() * (frame - cell_start_)));
    }
    return 0;
  }

  /// In cycles a frame.
  float frequency(std::size_t index, int copy, int frame) const {
    const float pitch = static_cast<float>(key_) + static_cast<float>(lfo(rows::LfoTarget::pitch, frame)) +
                        number(rows::oscillator(index, "detune_cents")) * 0.01F;
    float result = engine_exp2((pitch - 69) * (1.0F / 12)) * (440.0F / kRate);
    const float copies = number(rows::oscillator(index, "unison/voices"));
    if (copies == 1) return result;
    const float octaves = number(rows::oscillator(index, "unison/detune_cents")) * (1.0F / 1200);
    result *= engine_exp2(octaves * -0.5F);
    for (int above = 0; above < copy; ++above) result *= engine_exp2(octaves * (1 / (copies - 1)));
    return result;
  }

  void oscillate(std::size_t index, int start, std::array<Stereo, kGrid>& cell) {
    Oscillator& oscillator = oscillators_[index];
    const int copies = static_cast<int>(oscillator.phases.size());
    const double highest =
        kRate * std::max(frequency(index, copies - 1, start), frequency(index, copies - 1, start + kGrid));
    int level = 0;
    while (1024 * std::exp2(-level / 2.0) * highest > 28000) ++level;
    const int level_before = std::exchange(oscillator.level, level);

    const double spread = number(rows::oscillator(index, "unison/stereo_spread"));
    const auto place_of = [&](int copy) { return copies == 1 ? 0 : 2.0 * copy / (copies - 1) - 1; };
    double power = 0;
    for (int copy = 0; copy < copies; ++copy) power += 1 + std::pow(spread * place_of(copy), 2);

    for (int copy = 0; copy < copies; ++copy) {
      const double side = spread * place_of(copy) * (std::min(copy, copies - 1 - copy) % 2 == 0 ? 1 : -1);
      const float from = frequency(index, copy, start) * 4294967296.0F;
      const float to = frequency(index, copy, start + kGrid) * 4294967296.0F;
      for (int n = 0; n < kGrid; ++n) {
        const double position = number(rows::oscillator(index, "position")) +
                                lfo(rows::LfoTarget::wavetable_position, start + n) +
                                place_of(copy) * number(rows::oscillator(index, "unison/frame_spread")) / 2;
        std::uint32_t& phase = oscillator.phases[copy];
        double sample = read_table(*oscillator.table, level, position, phase);
        if (level_before >= 0 && level_before != level)
          sample = std::lerp(read_table(*oscillator.table, level_before, position, phase), sample,
                             n / double{kGrid});
        sample *= oscillator.gain / std::sqrt(power);
        cell[n][0] += sample * (1 - side);
        cell[n][1] += sample * (1 + side);
        phase += static_cast<std::uint32_t>(std::lrint(from) + n * std::lrint((to - from) / kGrid));
      }
    }
  }

  double drive(double clean) const {
    const double decibels = number(rows::filter("drive"));
    const double x = std::clamp(clean * std::pow(10, decibels / 20), -3.0, 3.0);
    return std::lerp(clean, x * (27 + x * x) / (27 + 9 * x * x), std::min(1.0, decibels / 6));
  }

  /// Simper's form of the trapezoidal state-variable filter, retuned on every frame.
  double filter(int channel, double in, int frame) {
    const double hertz = (number(rows::filter("cutoff")) + lfo(rows::LfoTarget::filter_cutoff, frame) +
                          number(rows::filter("env_depth")) * envelope(rows::kFilterEnvelope, frame)) *
                         std::exp2(number(rows::filter("key_tracking")) * (key_ - 60) / 12.0);
    const double g = std::tan(pi * hertz / kRate);
    const double damping = std::lerp(std::numbers::sqrt2, 0.005, double{number(rows::filter("resonance"))});
    auto& [band_memory, low_memory] = memory_[channel];
    const double band = (band_memory + g * (in - low_memory)) / (1 + g * (g + damping));
    const double low = low_memory + g * band;
    band_memory = 2 * band - band_memory;
    low_memory = 2 * low - low_memory;
    return low;
  }

  const model::Patch& patch_;
  int key_;
  int release_frame_;
  std::vector<Oscillator> oscillators_;
  std::array<Stereo, 2> memory_{};
  int cell_start_ = 0;
  float lfo_phase_ = 0;
};

}  // namespace

void add_reference_voice(const model::Patch& patch, const engine::Assets& assets, int key, int release_frame,
                         Recording& out) {
  ReferenceVoice(patch, assets, key, release_frame).add_to(out);
}

}  // namespace carillon::test
