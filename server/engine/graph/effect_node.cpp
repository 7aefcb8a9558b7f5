#include "engine/graph/effect_node.h"

#include "engine/voice/plan.h"
#include "model/effect_rows.h"

namespace carillon::engine {

EffectNode::EffectNode(model::BlockType type, int sample_rate)
    : Node(model::table_of(type).size()),
      effect_(make_effect(type, sample_rate)),
      send_(static_cast<int>(kRewireSeconds * static_cast<float>(sample_rate)), true),
      gate_(static_cast<int>(kFadeSeconds * static_cast<float>(sample_rate)), true) {}

void EffectNode::changed(model::ParamId id, float value) noexcept {
  if (id == model::fx::kBypass) {
    send_.aim(value == 0);
    return;
  }
  effect_->set(id, value);
  set_while_asleep_ = asleep_;
}

void EffectNode::replaced(const BlockVersion& /*version*/) noexcept {
  for (std::size_t id = 0; id < values().size(); ++id) changed(static_cast<model::ParamId>(id), values()[id]);
  clear();
}

void EffectNode::hush() noexcept {
  if (ringing()) gate_.aim(false);
}

void EffectNode::clear() noexcept {
  effect_->reset();
  send_.arrive();
  gate_.aim(true);
  gate_.arrive();
}

bool EffectNode::process(bool fed, int frames, const EffectTime& time) noexcept {
  asleep_ = (!fed || send_.shut()) && !ringing();
  if (std::exchange(set_while_asleep_, false)) effect_->reset();
  if (asleep_) {
    send_.arrive();
    gate_.aim(true);
    gate_.arrive();
    return fed;
  }
  if (!fed) write_silence(0, frames);
  if (send_.open() && gate_.open()) {
    effect_->process(audio(), frames, time);
  } else {
    process_fading(frames, time);
  }
  return true;
}

void EffectNode::process_fading(int frames, const EffectTime& time) noexcept {
  std::array<std::array<float, kSliceFrames>, 2> dry;
  std::array<float, kSliceFrames> after;
  const dsp::Stereo wet = audio();
  for (int frame = 0; frame < frames; ++frame) {
    const float send = send_.next();
    const float gate = gate_.next();
    after[frame] = gate_.opening() ? 1 : gate;
    for (const int channel : {0, 1}) {
      float& sample = wet.channel(channel)[frame];
      dry[channel][frame] = sample * (1 - send);
      sample *= gate_.opening() ? send * gate : send;
    }
  }
  effect_->process(wet, frames, time);
  for (const int channel : {0, 1}) {
    for (int frame = 0; frame < frames; ++frame) {
      wet.channel(channel)[frame] = wet.channel(channel)[frame] * after[frame] + dry[channel][frame];
    }
  }
  if (gate_.shut()) {
    effect_->reset();
    gate_.aim(true);
  }
}

}  // namespace carillon::engine
