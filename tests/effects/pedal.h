// One effect on its own, driven as the graph drives it.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <ostream>
#include <utility>
#include <vector>

#include "engine/effects/effect.h"
#include "model/settings.h"
#include "rt/audio_scope.h"
#include "support/signal.h"

namespace carillon::model {

inline void PrintTo(BlockType type, std::ostream* out) { *out << name_of(type); }

}  // namespace carillon::model

namespace carillon::test {

struct Sound {
  std::vector<float> left;
  std::vector<float> right;

  static Sound mono(const std::vector<float>& samples) { return {samples, samples}; }
  static Sound silence(std::size_t frames) { return mono(std::vector<float>(frames)); }
  static Sound impulse(std::size_t frames) {
    Sound sound = silence(frames);
    sound.left[0] = sound.right[0] = 1;
    return sound;
  }
  /// Even noise, the same on every machine, with other samples on each side.
  static Sound noise(std::size_t frames, float amplitude) {
    Sound sound = silence(frames);
    std::uint32_t state = 1;
    for (float* samples : {sound.left.data(), sound.right.data()}) {
      for (std::size_t i = 0; i < frames; ++i) {
        state = state * 1664525 + 1013904223;
        samples[i] = amplitude * 0x1p-31F * static_cast<float>(static_cast<std::int32_t>(state));
      }
    }
    return sound;
  }

  void append(const Sound& more) {
    left.insert(left.end(), more.left.begin(), more.left.end());
    right.insert(right.end(), more.right.begin(), more.right.end());
  }
  double peak() const { return std::max(test::peak(left), test::peak(right)); }
  double largest_step() const { return std::max(test::largest_step(left), test::largest_step(right)); }
  double distance_to(const Sound& other) const {
    return largest_difference(left, other.left) + largest_difference(right, other.right);
  }
};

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

inline std::vector<model::BlockType> effect_types() {
  std::vector<model::BlockType> types;
  for (const model::BlockType type : model::block_types()) {
    if (model::table_of(type).find("bypass") != nullptr) types.push_back(type);
  }
  return types;
}

}  // namespace carillon::test
