// One effect on its own, driven as the graph drives it.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <utility>
#include <vector>

#include "engine/effects/effect.h"
#include "model/settings.h"
#include "rt/audio_scope.h"
#include "support/effect_types.h"
#include "support/sound.h"

namespace carillon::test {

class Pedal {
 public:
  using Knobs = std::initializer_list<std::pair<std::string_view, model::Value>>;

  explicit Pedal(model::BlockType type, Knobs knobs = {}, int sample_rate = 48000)
      : settings_(model::table_of(type)), effect_(engine::make_effect(type, sample_rate)) {
    for (const auto& [path, value] : knobs) set(path, value);
    reset();
  }

  void set(std::string_view path, const model::Value& value) {
    const model::ParamId id = settings_.table().find(path)->id;
    settings_.set(id, value, model::OutOfRange::clamp);
    const rt::AudioScope scope;
    effect_->set(id, settings_.number(id));
  }

  void reset() {
    const rt::AudioScope scope;
    effect_->reset();
  }

  Sound play(Sound sound) {
    const dsp::Stereo audio{sound.left.data(), sound.right.data()};
    const int frames = static_cast<int>(sound.left.size());
    const rt::AudioScope scope;
    for (int done = 0; done < frames; done += period) {
      const int count = std::min(period, frames - done);
      const bool asleep = may_sleep && effect_->quiet() && !first_sound(Samples(audio.left + done, count)) &&
                          !first_sound(Samples(audio.right + done, count));
      if (!asleep) effect_->process(audio + done, count, {frame_, tempo});
      frame_ += count;
    }
    return sound;
  }

  bool quiet() const { return effect_->quiet(); }
  int latency_frames() const { return effect_->latency_frames(); }

  int period = engine::kSliceFrames;
  float tempo = 120;
  bool may_sleep = false;

 private:
  model::Settings settings_;
  std::unique_ptr<engine::Effect> effect_;
  Frame frame_ = 0;
};

}  // namespace carillon::test
