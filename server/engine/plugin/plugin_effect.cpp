#include "engine/plugin/plugin_effect.h"

#include "dsp/effects/samples.h"
#include "model/effect_rows.h"

namespace carillon::engine {
namespace {

/// Longer than the gaps between most echoes.
constexpr double kEffectPatienceSeconds = 2;

}  // namespace

PluginEffect::PluginEffect(const model::PluginPointer& plugin, const Frame& now, int sample_rate)
    : Node(plugin->table().size()),
      plugin_(plugin, sample_rate, kEffectPatienceSeconds),
      now_(now),
      wet_(dsp::effects::frames_in(kRewireSeconds, sample_rate), true) {}

void PluginEffect::changed(model::ParamId id, float value) noexcept {
  if (id == model::fx::kBypass) wet_.aim(value == 0);
  plugin_.changed(id, value, now_);
}

void PluginEffect::replaced(const BlockVersion& version) noexcept {
  plugin_.load(version);
  wet_.aim(value(model::fx::kBypass) == 0);
  wet_.arrive();
}

bool PluginEffect::process(bool fed, int frames, const EffectTime& time) noexcept {
  if (!plugin_.present()) return fed;
  if (!fed) write_silence(0, frames);
  if (removed_) plugin_.linger(fed, frames);
  // One that makes its own sound stays mute after a panic, until something is played into it.
  if (fed && !plugin_.hushing()) plugin_.open();
  if (wet_.open()) return plugin_.run(audio(), time, frames, fed);

  std::array<std::array<float, kSliceFrames>, 2> wet;
  for (const int channel : {0, 1}) std::copy_n(audio().channel(channel), frames, wet[channel].begin());
  const bool sounded = plugin_.run({wet[0].data(), wet[1].data()}, time, frames, fed);
  if (wet_.shut()) return fed;
  for (int frame = 0; frame < frames; ++frame) {
    const float share = wet_.next();
    for (const int channel : {0, 1}) {
      float& sample = audio().channel(channel)[frame];
      sample = std::lerp(sample, wet[channel][frame], share);
    }
  }
  return fed || sounded;
}

}  // namespace carillon::engine
