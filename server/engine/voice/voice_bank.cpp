#include "engine/voice/voice_bank.h"

#include <cmath>

#include "dsp/basic_waves.h"
#include "dsp/mixing.h"
#include "model/block_type.h"

namespace carillon::engine {
namespace {

namespace patch = model::patch;

constexpr float kCrossfadeSeconds = 0.01F;
constexpr float kJustStruckSeconds = 0.03F;
constexpr auto kNoOwner = static_cast<VoiceId>(kMostVoices);

}  // namespace

VoiceBank::VoiceBank(int sample_rate, dsp::SimdTarget simd, std::uint32_t seed)
    : plan_(span_planner(simd)),
      render_(dsp::voice_renderer(simd)),
      surroundings_{static_cast<float>(sample_rate)},
      seed_(seed),
      layers_(kLayers, Layer(sample_rate)),
      current_(&layers_.front()),
      places_(kMostVoices) {
  dsp::basic_waves();  // Built here, so that the audio thread finds them ready.
}

VoiceLane VoiceBank::lane_of(VoiceId voice) noexcept {
  const Place& place = places_[voice];
  return {*place.layer, *place.pack, place.lane, surroundings_.sample_rate};
}

template <class Visit>
void VoiceBank::for_each_lane(Layer& layer, const Visit& visit) noexcept {
  for (VoicePack* pack : layer.packs) {
    for (int lane = 0; lane < pack->count; ++lane) {
      visit(VoiceLane(layer, *pack, lane, surroundings_.sample_rate), pack->voices[lane]);
    }
  }
}

// Changing the patch.

void VoiceBank::load(std::span<const float> values, const PatchAssets& assets) noexcept {
  if (!current_->packs.empty()) retire_current();
  std::copy(values.begin(), values.end(), wanted_.begin());
  wanted_assets_ = assets;
  changes_wait_ = true;
}

void VoiceBank::retire_current() noexcept {
  old_.push_back(current_);
  if (old_.size() > kMostOldPatches) {
    for_each_lane(*old_[old_.size() - kMostOldPatches - 1], [](VoiceLane lane, VoiceId) { lane.fade(); });
  }
  if (old_.size() == kLayers - 1) {
    end_voices(*old_[0]);
    old_.erase_if([](const Layer* layer) { return layer->packs.empty(); });
  }
  current_ = &*std::find_if(layers_.begin(), layers_.end(), [&](const Layer& layer) {
    return std::find(old_.begin(), old_.end(), &layer) == old_.end();
  });
}

void VoiceBank::set(model::ParamId id, float value) noexcept {
  if (std::exchange(wanted_[id], value) == value) return;
  Layer& layer = *current_;
  const bool continuous = model::patch_table()[id].kind == model::Kind::number;
  if (layer.packs.empty() || (!continuous && id >= patch::voice.first)) {
    changes_wait_ = true;
  } else if (!continuous || id == patch::polyphony("glide") || id == patch::top("velocity_curve")) {
    layer.values.jump(id, value);  // Only notes to come read it.
  } else {
    layer.interrupt();
    layer.values.glide(id, value, frame_);
    if (layer.moved[id]) return;
    layer.moved[id] = true;
    const bool was_stereo = layer.recipe.path.stereo;
    layer.rewrite_recipe();
    if (was_stereo) return;
    for (VoicePack* pack : layer.packs) pack->signal.filter_memory[1] = pack->signal.filter_memory[0];
  }
}

void VoiceBank::set_assets(const PatchAssets& assets) noexcept {
  changes_wait_ =
      changes_wait_ || assets.tables != wanted_assets_.tables || assets.msegs != wanted_assets_.msegs;
  wanted_assets_ = assets;
}

void VoiceBank::take_up_changes() noexcept {
  Layer& layer = *current_;
  if (layer.packs.empty()) {
    layer.values.jump(wanted_);
    layer.moved.reset();
    layer.assets = wanted_assets_;
    layer.rewrite_recipe();
  } else if (copies().packs.empty()) {
    begin_crossfade();
  } else {
    return;
  }
  changes_wait_ = false;
  pace_shared_lfos(layer);
}

void VoiceBank::begin_crossfade() noexcept {
  Layer& layer = *current_;
  layer.interrupt();
  copies() = layer;
  for (VoicePack*& pack : copies().packs) {
    VoicePack* copy = free_packs_.pop_back();
    *copy = *pack;
    pack = copy;
    ++packs_in_use_;
  }
  for_each_lane(copies(), [](VoiceLane lane, VoiceId) { lane.blend_to(0, kCrossfadeSeconds); });
  crossfade_end_ = frame_ + std::lround(kCrossfadeSeconds * surroundings_.sample_rate) + dsp::kGridFrames;

  for (const model::Parameter& parameter : model::patch_table().parameters()) {
    if (parameter.kind != model::Kind::number) layer.values.jump(parameter.id, wanted_[parameter.id]);
  }
  layer.assets = wanted_assets_;
  layer.rewrite_recipe();

  // One kind of filter cannot go on from the memory of another, nor a new channel or stage from none.
  const dsp::SignalPath& before = copies().recipe.path;
  const dsp::SignalPath& after = layer.recipe.path;
  const auto kind = [](const dsp::SignalPath& path) {
    return std::tuple(path.filter == dsp::FilterShape::none, path.filter == dsp::FilterShape::ladder,
                      path.filter_stages);
  };
  for (VoicePack* pack : layer.packs) {
    if (kind(before) != kind(after)) pack->signal.filter_memory = {};
    if (!before.stereo) pack->signal.filter_memory[1] = pack->signal.filter_memory[0];
  }
  for_each_lane(layer, [&](VoiceLane lane, VoiceId voice) {
    lane.refresh(places_[voice].expression);
    lane.blend_to(1, kCrossfadeSeconds);
  });
}

void VoiceBank::end_crossfade() noexcept {
  while (!copies().packs.empty()) free_last_pack(copies());
  copies().assets = {};
}

// Keeping voices.

void VoiceBank::start(VoiceId voice, const Strike& strike) noexcept {
  if (changes_wait_) take_up_changes();
  // A copy may outlast its voice, and must not be faded with the next that has its id.
  for (VoicePack* pack : copies().packs) std::ranges::replace(pack->voices, voice, kNoOwner);
  Layer& layer = *current_;
  if (layer.packs.empty()) pace_shared_lfos(layer);
  if (layer.packs.empty() || layer.packs.back()->count == dsp::kLanes) {
    layer.packs.push_back(free_packs_.pop_back());
    ++packs_in_use_;
  }
  VoicePack& pack = *layer.packs.back();
  pack.interrupt();
  const int lane = pack.count++;
  pack.clear_lane(lane);
  pack.voices[lane] = voice;
  const float velocity = curved_velocity(strike.velocity, wanted_[patch::top("velocity_curve")]);
  places_[voice] = {&layer, &pack, lane, {strike.channel, strike.note, velocity}};
  lane_of(voice).start(strike, places_[voice].expression, seed_ += 0x632BE5ABU);
}

/// Fills the gap with the layer's last voice, so that the rest stay densely packed.
void VoiceBank::remove(Layer& layer, VoicePack& pack, int lane) noexcept {
  VoicePack& last = *layer.packs.back();
  pack.interrupt();
  last.interrupt();
  const int last_lane = --last.count;
  if (&last != &pack || last_lane != lane) {
    pack.copy_lane(lane, last, last_lane);
    places_[pack.voices[lane]].pack = &pack;
    places_[pack.voices[lane]].lane = lane;
  }
  last.clear_lane(last_lane);
  if (last.count > 0) return;
  free_last_pack(layer);
  if (&layer == current_ && layer.packs.empty() && (layer.values.moving() || layer.moved.any()))
    changes_wait_ = true;
}

void VoiceBank::free_last_pack(Layer& layer) noexcept {
  VoicePack* pack = layer.packs.pop_back();
  *pack = {};
  free_packs_.push_back(pack);
  if (--packs_in_use_ == 0) surroundings_.follower = cell_peak_ = 0;
}

void VoiceBank::end_voices(Layer& layer) noexcept {
  for_each_lane(layer, [&](const VoiceLane&, VoiceId voice) { finished_.push_back(voice); });
  while (!layer.packs.empty()) free_last_pack(layer);
}

void VoiceBank::clear() noexcept {
  end_crossfade();
  for (Layer& layer : layers_) end_voices(layer);
  old_.clear();
  changes_wait_ = true;
}

// What the allocator asks.

void VoiceBank::restrike(VoiceId voice, const Strike& strike, bool legato) noexcept {
  Expression& expression = places_[voice].expression;
  expression.channel = strike.channel;
  expression.note = strike.note;
  VoiceLane lane = lane_of(voice);
  if (!legato) {
    expression.velocity = curved_velocity(strike.velocity, wanted_[patch::top("velocity_curve")]);
    lane.attack(expression.velocity);
  }
  lane.express(expression);
  lane.slide_to(strike.pitch, strike.glide_from ? wanted_[patch::polyphony("glide")] : 0);
}

void VoiceBank::release(VoiceId voice) noexcept { lane_of(voice).release(); }

void VoiceBank::fade(VoiceId voice) noexcept {
  lane_of(voice).fade();
  for_each_lane(copies(), [&](VoiceLane lane, VoiceId of) {
    if (of == voice) lane.fade();
  });
}

void VoiceBank::drop(VoiceId voice) noexcept {
  const Place& place = places_[voice];
  remove(*place.layer, *place.pack, place.lane);
}

void VoiceBank::retune(VoiceId voice, float pitch) noexcept { lane_of(voice).slide_to(pitch, kFadeSeconds); }

void VoiceBank::express(VoiceId voice, const ChannelExpression& expression) noexcept {
  places_[voice].expression.channel = expression;
  lane_of(voice).express(places_[voice].expression);
}

void VoiceBank::express(VoiceId voice, const NoteExpression& expression) noexcept {
  places_[voice].expression.note = expression;
  lane_of(voice).express(places_[voice].expression);
}

float VoiceBank::level(VoiceId voice) const noexcept {
  const Place& place = places_[voice];
  const VoicePack& pack = *place.pack;
  const EnvelopeState& envelope = pack.envelopes[patch::kAmpEnvelope];
  if (envelope.stage[place.lane] == stage::kAttack &&
      envelope.age[place.lane] < kJustStruckSeconds * surroundings_.sample_rate) {
    return pack.velocity[place.lane];
  }
  const float gain = pack.signal.left.to[place.lane] + pack.signal.right.to[place.lane];
  return pack.present(envelope.level, place.lane) * gain / (2 * kFullVoice);
}

int VoiceBank::effort() const noexcept {
  const dsp::SignalPath& path = current_->recipe.path;
  int reads = path.uses_fm ? dsp::kOperators : 0;
  for (const dsp::OscillatorPath& oscillator : path.oscillators) {
    if (oscillator.heard) reads += oscillator.copies * (oscillator.warped() ? 2 : 1);
  }
  return reads + 1;
}

// Rendering.

void VoiceBank::render(dsp::Stereo out, int frames) noexcept {
  for (const Frame end = frame_ + frames; frame_ < end && sounding();) {
    if (changes_wait_) take_up_changes();
    const int cell = static_cast<int>(std::min(end - frame_, dsp::kGridFrames - frame_ % dsp::kGridFrames));
    bool follows = current_->recipe.follows;
    for (Layer* layer : old_) {
      render_layer(*layer, out, cell);
      follows = follows || layer->recipe.follows;
    }
    render_layer(copies(), out, cell);
    render_layer(*current_, out, cell);
    frame_ += cell;
    if (follows) follow(out, cell);
    out = out + cell;
    if (frame_ % dsp::kGridFrames == 0) at_grid_point();
  }
}

void VoiceBank::render_layer(Layer& layer, dsp::Stereo out, int frames) noexcept {
  for (VoicePack* pack : layer.packs) {
    for (int done = 0; done < frames;) {
      if (pack->span == 0) plan_(layer, *pack, surroundings_, frame_ + done);
      const int stretch = std::min(frames - done, pack->span - pack->rendered);
      render_(layer.recipe.path, pack->signal, pack->count, {pack->rendered, stretch, pack->span},
              out + done);
      done += stretch;
      pack->rendered += stretch;
      if (pack->rendered == pack->span) pack->interrupt();
    }
  }
}

/// All housekeeping waits for the grid, so that the period has no say in when it happens.
void VoiceBank::at_grid_point() noexcept {
  const auto tidy = [&](Layer& layer) {
    for (std::size_t index = layer.packs.size(); index-- > 0;) {
      VoicePack& pack = *layer.packs[index];
      if (!pack.any_done) continue;
      for (int lane = pack.count; lane-- > 0;) {
        if (pack.envelopes[patch::kAmpEnvelope].stage[lane] != stage::kDone) continue;
        finished_.push_back(pack.voices[lane]);
        remove(layer, pack, lane);
      }
      pack.any_done = false;
    }
    if (layer.values.moving()) layer.values.pass(frame_);
    pace_shared_lfos(layer);
  };
  tidy(*current_);
  if (!copies().packs.empty() && frame_ >= crossfade_end_) end_crossfade();
  if (old_.empty()) return;
  old_.erase_if([&](Layer* layer) {
    tidy(*layer);
    if (layer->packs.empty()) layer->assets = {};
    return layer->packs.empty();
  });
}

void VoiceBank::pace_shared_lfos(Layer& layer) noexcept {
  if (layer.values.moving()) layer.values.seek(frame_);
  const PatchValues& values = layer.values.now();
  for (const std::size_t index : layer.recipe.lfos) {
    if (values[patch::lfo(index, "shared")] == 0) continue;
    layer.shared_lfos[index].set_rate(
        frame_, layer.lfo_hertz(index, surroundings_.tempo) / surroundings_.sample_rate);
  }
}

void VoiceBank::follow(dsp::Stereo out, int frames) noexcept {
  cell_peak_ = std::max({cell_peak_, dsp::peak(out.left, frames), dsp::peak(out.right, frames)});
  if (frame_ % dsp::kGridFrames != 0) return;
  const float heard = std::min(1.0F, std::exchange(cell_peak_, 0.0F) / kFullVoice);
  float& follower = surroundings_.follower;
  const float seconds = wanted_[heard > follower ? patch::follower("attack") : patch::follower("release")];
  follower += (heard - follower) * (1 - std::exp(-dsp::kGridFrames / (seconds * surroundings_.sample_rate)));
}

}  // namespace carillon::engine
