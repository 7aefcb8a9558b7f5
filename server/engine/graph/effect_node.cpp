#include "engine/graph/effect_node.h"

#include "engine/voice/plan.h"
#include "model/effect_rows.h"

namespace carillon::engine {

EffectNode::EffectNode(model::BlockType type, int sample_rate)
    : Node(model::table_of(type).size()),
      effect_(make_effect(type, sample_rate)),
      send_(static_cast<int>(kRewireSeconds * static_cast<float>(sample_rate)), true),
      output_(static_cast<int>(kFadeSeconds * static_cast<float>(sample_rate)), true),
      input_(output_),
      settling_frames_(static_cast<int>(kLongestSettlingSeconds * static_cast<float>(sample_rate))) {}

void EffectNode::changed(model::ParamId id, float value) noexcept {
  awake_frames_ = settling_frames_;
  if (id == model::fx::kBypass) return send_.aim(value == 0);
  effect_->set(id, value);
  just_set_ = true;
}

void EffectNode::replaced(const BlockVersion& /*version*/) noexcept {
  for (std::size_t id = 0; id < values().size(); ++id) changed(static_cast<model::ParamId>(id), values()[id]);
  clear();
}

void EffectNode::skip_needless_fades(bool reached) noexcept {
  if (ringing() || (reached && send_.frames_from_shut() > 0)) return;
  if (std::exchange(just_set_, false)) effect_->reset();
  if (!reached) end_fades();
}

void EffectNode::hush() noexcept {
  if (!ringing()) return;
  output_.aim(false);
  awake_frames_ = settling_frames_;
}

void EffectNode::clear() noexcept {
  effect_->reset();
  end_fades();
  awake_frames_ = 0;
}

void EffectNode::end_fades() noexcept {
  output_.aim(true);
  for (Fader* fader : {&send_, &output_, &input_}) fader->arrive();
}

bool EffectNode::process(bool fed, int frames, const EffectTime& time) noexcept {
  just_set_ = false;
  if (awake_frames_ == 0 && (!fed || send_.shut()) && !ringing()) return fed;
  awake_frames_ = std::max(0, awake_frames_ - frames);
  if (!fed) write_silence(0, frames);
  if (send_.open() && output_.open() && input_.open()) {
    effect_->process(audio(), frames, time);
    return true;
  }
  const int first = output_.opening() ? frames : std::min(frames, output_.frames_from_shut());
  process_fading(audio(), first, time);
  if (output_.shut()) {
    effect_->reset();
    input_ = output_;
    input_.aim(true);
    output_.aim(true);
    output_.arrive();
  }
  if (first < frames) process_fading(audio() + first, frames - first, {time.frame + first, time.tempo});
  return true;
}

void EffectNode::process_fading(dsp::Stereo wet, int frames, const EffectTime& time) noexcept {
  std::array<std::array<float, kSliceFrames>, 2> dry;
  for (int frame = 0; frame < frames; ++frame) {
    const float send = send_.next();
    const float input = send * input_.next();
    for (const int channel : {0, 1}) {
      float& sample = wet.channel(channel)[frame];
      dry[channel][frame] = sample * (1 - send);
      sample *= input;
    }
  }
  effect_->process(wet, frames, time);
  for (int frame = 0; frame < frames; ++frame) {
    const float output = output_.next();
    for (const int channel : {0, 1}) {
      float& sample = wet.channel(channel)[frame];
      sample = sample * output + dry[channel][frame];
    }
  }
}

}  // namespace carillon::engine
