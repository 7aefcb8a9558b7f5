// Joins each effect's rows in the parameter table to its signal code.
#include <algorithm>
#include <span>
#include <vector>

#include "dsp/effects/chorus.h"
#include "dsp/effects/delay.h"
#include "dsp/effects/filter.h"
#include "dsp/effects/gain.h"
#include "dsp/effects/limiter.h"
#include "dsp/effects/reverb.h"
#include "engine/effects/effect.h"
#include "model/effect_rows.h"
#include "model/error.h"

namespace carillon::engine {
namespace {

namespace effects = dsp::effects;
namespace fx = model::fx;

/// All that an effect's settings follow from.
struct Controls {
  std::vector<float> values;
  float tempo = EffectTime().tempo;

  float operator[](model::ParamId id) const noexcept { return values[id]; }
  template <class Choice>
  bool is(model::ParamId id, Choice choice) const noexcept {
    return values[id] == static_cast<float>(choice);
  }
  float gain(model::ParamId id) const noexcept { return gain_of_level(values[id]); }
};

effects::Filter::Settings filter_settings(const Controls& controls) noexcept {
  using enum fx::FilterMode;
  const auto is = [&](fx::FilterMode mode) { return controls.is(fx::filter("mode"), mode) ? 1.0F : 0.0F; };
  return {.cutoff_hz = controls[fx::filter("cutoff")],
          .resonance = controls[fx::filter("resonance")],
          .low = is(lowpass) + is(notch),
          .band = is(bandpass),
          .high = is(highpass) + is(notch)};
}

effects::Gain::Settings gain_settings(const Controls& controls) noexcept {
  return {.gain = controls.gain(fx::gain("level"))};
}

effects::Chorus::Settings chorus_settings(const Controls& controls) noexcept {
  return {.mix = controls[fx::chorus("mix")],
          .rate_hz = controls[fx::chorus("rate")],
          .depth = controls[fx::chorus("depth")],
          .delay_seconds = controls[fx::chorus("delay")]};
}

effects::Delay::Settings delay_settings(const Controls& controls) noexcept {
  const bool synced = controls.is(fx::delay("tempo_sync"), true);
  return {.mix = controls[fx::delay("mix")],
          .seconds = synced ? controls[fx::delay("beats")] * 60.0 / std::max(controls.tempo, 1.0F)
                            : controls[fx::delay("time")],
          .feedback = controls[fx::delay("feedback")],
          .cutoff_hz = controls[fx::delay("cutoff")],
          .ping_pong = controls.is(fx::delay("mode"), fx::DelayMode::ping_pong)};
}

effects::Reverb::Settings reverb_settings(const Controls& controls) noexcept {
  return {.mix = controls[fx::reverb("mix")],
          .plate = controls.is(fx::reverb("mode"), fx::ReverbMode::plate),
          .size = controls[fx::reverb("size")],
          .decay_seconds = controls[fx::reverb("decay")],
          .damping = controls[fx::reverb("damping")],
          .pre_delay_seconds = controls[fx::reverb("pre_delay")],
          .low_cut_hz = controls[fx::reverb("low_cut")],
          .width = controls[fx::reverb("width")]};
}

effects::Limiter::Settings limiter_settings(const Controls& controls) noexcept {
  return {.ceiling = controls.gain(fx::limiter("ceiling")),
          .release_seconds = controls[fx::limiter("release")]};
}

/// Gathers the changes that come before a frame, and hands them over as one.
template <class Processor, auto settings_from>
class TableEffect final : public Effect {
 public:
  TableEffect(model::BlockType type, int sample_rate) : processor_(sample_rate) {
    for (const auto& parameter : model::table_of(type).parameters()) {
      controls_.values.push_back(parameter.initial);
    }
    reset();
  }

  void set(model::ParamId id, float value) noexcept override {
    controls_.values[id] = value;
    changed_ = true;
  }

  void reset() noexcept override {
    processor_.set(settings_from(controls_), 0);
    processor_.reset();
    changed_ = false;
  }

  void process(dsp::Stereo audio, int frames, const EffectTime& time) noexcept override {
    if (changed_ || time.tempo != controls_.tempo) {
      controls_.tempo = time.tempo;
      processor_.set(settings_from(controls_), time.frame);
      changed_ = false;
    }
    processor_.process(audio, frames, time.frame);
  }

  bool quiet() const noexcept override { return processor_.quiet(); }

  int latency_frames() const noexcept override {
    if constexpr (requires { processor_.latency_frames(); }) return processor_.latency_frames();
    return 0;
  }

 private:
  Processor processor_;
  Controls controls_;
  bool changed_ = false;
};

}  // namespace

float gain_of_level(float decibels) noexcept {
  return decibels <= model::kSilenceDb ? 0 : static_cast<float>(std::pow(10.0, decibels / 20.0));
}

std::unique_ptr<Effect> make_effect(model::BlockType type, int sample_rate) {
  using enum model::BlockType;
  using std::make_unique;
  switch (type) {
    case filter: return make_unique<TableEffect<effects::Filter, filter_settings>>(type, sample_rate);
    case gain: return make_unique<TableEffect<effects::Gain, gain_settings>>(type, sample_rate);
    case chorus: return make_unique<TableEffect<effects::Chorus, chorus_settings>>(type, sample_rate);
    case delay: return make_unique<TableEffect<effects::Delay, delay_settings>>(type, sample_rate);
    case reverb: return make_unique<TableEffect<effects::Reverb, reverb_settings>>(type, sample_rate);
    case limiter: return make_unique<TableEffect<effects::Limiter, limiter_settings>>(type, sample_rate);
    case lv2:
    case poly_synth:
    case output: break;
  }
  throw Error(ErrorCode::invalid,
              "a block of type " + std::string(model::name_of(type)) + " is not an effect");
}

}  // namespace carillon::engine
