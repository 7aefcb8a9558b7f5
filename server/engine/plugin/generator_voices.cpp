#include "engine/plugin/generator_voices.h"

#include <tuple>

#include "dsp/effects/samples.h"
#include "dsp/mixing.h"
#include "engine/effects/effect.h"
#include "engine/voice/plan.h"

namespace carillon::engine {
namespace {

/// Of a generator that its gate does not silence. Our own envelopes release for no longer.
constexpr double kLongestReleaseSeconds = model::patch::kEnvelopeTime.max;
/// Of a voice's level in one cell: slow enough to hold over a cycle of the lowest note.
constexpr float kLevelDecay = 0.97F;

}  // namespace

namespace patch = model::patch;
using dsp::effects::frames_in;

GeneratorVoices::GeneratorVoices(const model::PluginPointer& plugin, const LiveSettings& patch,
                                 const Frame& now, int sample_rate)
    : controls_(plugin, sample_rate),
      patch_(patch),
      now_(now),
      sample_rate_(sample_rate),
      fade_frames_(frames_in(kFadeSeconds, sample_rate)) {
  slots_.reserve(model::kMaxVoices);
}

void GeneratorVoices::add_instances(std::span<const std::shared_ptr<PluginInstance>> instances) noexcept {
  while (slots_.size() < instances.size()) {
    slots_.push_back({instances[slots_.size()]});
    PluginInstance& instance = *slots_.back().instance;
    if (slots_.size() > 1 || !instance.ready()) continue;
    controls_.give_all(now_, [&](std::size_t control, float value) { instance.set(control, value); });
    instance.run({}, 0, 0);
  }
}

void GeneratorVoices::changed(model::ParamId id, float value) noexcept {
  controls_.move(id, value, now_);
  if (id >= controls_.plugin().first_control()) return;
  for (Slot& slot : slots_) {
    if (slot.voice) follow_expression(slot, frames_in(dsp::effects::kGlideSeconds, sample_rate_));
  }
}

// Notes.

/// The voice that has just been stolen, else one that sleeps, else the one that is nearest to it.
GeneratorVoices::Slot* GeneratorVoices::choose_slot() noexcept {
  const auto reluctance = [&](const Slot& slot) {
    const bool stolen = slot.fade_end == now_ + fade_frames_;
    return std::tuple(!stolen, !slot.instance->ready(), slot.fade_end.value_or(0), slot.cut_short);
  };
  Slot* chosen = nullptr;
  for (Slot& slot : slots_) {
    if (slot.voice && !slot.fade_end) continue;
    if (chosen == nullptr || reluctance(slot) < reluctance(*chosen)) chosen = &slot;
  }
  return chosen;
}

void GeneratorVoices::start(VoiceId voice, const Strike& strike) noexcept {
  Slot* slot = choose_slot();
  if (slot == nullptr) return finished_.push_back(voice);
  const bool asleep = !slot->voice;
  if (asleep) {
    controls_.give_all(now_, [&](std::size_t control, float value) { slot->instance->set(control, value); });
    slot->blend.jump_to(slot->cut_short || !controls_.plugin().note_controls().gate ? 0 : 1);
  } else {
    slot->resets = false;
    finish(*slot);
  }
  slot->voice = voice;
  slot_of_[voice] = slot;
  slot->pitch.jump_to(strike.glide_from.value_or(strike.pitch));
  this->strike(*slot, strike, false);
  if (asleep) follow_expression(*slot, 0);
  slot->bend.settle();
}

void GeneratorVoices::restrike(VoiceId voice, const Strike& strike, bool legato) noexcept {
  this->strike(*slot_of_[voice], strike, legato);
}

void GeneratorVoices::strike(Slot& slot, const Strike& strike, bool legato) noexcept {
  const int glide_frames = frames_in(patch_.value(patch::polyphony("glide")), sample_rate_);
  if (strike.glide_from && glide_frames > 0) {
    slot.pitch.move_to(strike.pitch, now_, glide_frames);
  } else {
    slot.pitch.jump_to(strike.pitch);
  }
  if (!legato) {
    slot.rise_due = true;
    slot.velocity = curved_velocity(strike.velocity, patch_.value(patch::top("velocity_curve")));
    slot.level = 1;
  }
  slot.held = true;
  slot.fade_end.reset();
  slot.blend.move_to(1, now_, fade_frames_);
  slot.channel = strike.channel;
  slot.note = strike.note;
  follow_expression(slot, fade_frames_);
}

/// With no frames, at once.
void GeneratorVoices::follow_expression(Slot& slot, int frames) noexcept {
  const auto& [channel, note] = std::tie(slot.channel, slot.note);
  const float bend =
      channel.tuning_semitones +
      channel.bend * channel.bend_range.value_or(patch_.value(patch::top("pitch_bend_range"))) +
      note.bend * note.bend_range.value_or(patch_.value(patch::mpe("bend_range")));
  if (frames > 0) slot.bend.move_to(bend, now_, frames);
  slot.placement.move_to(gain_of_level(patch_.value(patch::top("level"))) * channel.gain(),
                         patch_.value(patch::top("pan")) + channel.pan(), now_, frames);
}

void GeneratorVoices::release(VoiceId voice) noexcept {
  Slot* slot = slot_of_[voice];
  if (slot == nullptr) return;
  slot->held = false;
  slot->released = now_;
  slot->watch.wake();
  if (!controls_.plugin().note_controls().gate) fade(*slot, now_);
}

void GeneratorVoices::fade(VoiceId voice) noexcept {
  if (slot_of_[voice] != nullptr) fade(*slot_of_[voice], now_);
}

void GeneratorVoices::fade(Slot& slot, Frame from) noexcept {
  slot.held = slot.rise_due = false;
  if (slot.fade_end) return;
  slot.fade_end = from + fade_frames_;
  slot.blend.move_to(0, from, fade_frames_);
}

void GeneratorVoices::reset_after_fade() noexcept {
  for (Slot& slot : slots_) slot.resets = slot.fade_end.has_value();
}

void GeneratorVoices::drop(VoiceId voice) noexcept {
  if (slot_of_[voice] != nullptr) finish(*slot_of_[voice]);
  finished_.erase_if([&](VoiceId each) { return each == voice; });
}

void GeneratorVoices::finish(Slot& slot) noexcept {
  finished_.push_back(*slot.voice);
  slot_of_[*slot.voice] = nullptr;
  slot.voice.reset();
  slot.cut_short = std::exchange(slot.fade_end, std::nullopt).has_value();
  if (std::exchange(slot.resets, false)) slot.instance->reset();
}

void GeneratorVoices::retune(VoiceId voice, float pitch) noexcept {
  if (slot_of_[voice] != nullptr) slot_of_[voice]->pitch.move_to(pitch, now_, fade_frames_);
}

void GeneratorVoices::express(VoiceId voice, const ChannelExpression& expression) noexcept {
  if (slot_of_[voice] == nullptr) return;
  slot_of_[voice]->channel = expression;
  follow_expression(*slot_of_[voice], fade_frames_);
}

void GeneratorVoices::express(VoiceId voice, const NoteExpression& expression) noexcept {
  if (slot_of_[voice] == nullptr) return;
  slot_of_[voice]->note = expression;
  follow_expression(*slot_of_[voice], fade_frames_);
}

float GeneratorVoices::level(VoiceId voice) const noexcept {
  return slot_of_[voice] != nullptr ? slot_of_[voice]->level : 0;
}

// Rendering.

void GeneratorVoices::render(dsp::Stereo out, Frame first, int frames, float tempo) noexcept {
  for (int done = 0; done < frames;) {
    const Frame frame = first + done;
    const bool moving = controls_.give_moved(frame, [&](std::size_t control, float value) {
      for (Slot& slot : slots_) {
        if (slot.voice) slot.instance->set(control, value);
      }
    });
    const int count = run_length(frame, frames - done, moving);
    for (Slot& slot : slots_) {
      if (slot.voice) render(slot, out + done, frame, count, tempo);
      if (slot.voice && (frame + count) % kPluginCellFrames == 0) end_cell(slot, frame + count);
    }
    done += count;
  }
}

/// Sets the controls that notes drive. Returns for how many of `frames` they hold.
int GeneratorVoices::drive(Slot& slot, Frame frame, int frames) noexcept {
  const model::Plugin& plugin = controls_.plugin();
  const auto& [freq, gate, vel] = plugin.note_controls();
  const auto set = [&](std::optional<std::size_t> control, float value) {
    if (control) slot.instance->set(*control, value);
  };
  if (gate && slot.rise_due && slot.gate_seen) {
    set(gate, 0);
    slot.gate_seen = false;
    return 1;
  }

  const float pitch = stepped(slot.pitch, frame) + stepped(slot.bend, frame);
  set(freq, plugin.wishes().freq_in_keys ? pitch : 440 * std::exp2((pitch - 69) / 12));
  set(vel, slot.velocity);
  // A note that ends on the frame that it starts still strikes, as a drum pad's may.
  const bool brief = std::exchange(slot.rise_due, false) && !slot.held;
  slot.gate_seen = slot.held || brief;
  set(gate, slot.gate_seen ? 1 : 0);
  return brief ? 1 : run_length(frame, frames, slot.pitch.moving(frame) || slot.bend.moving(frame));
}

void GeneratorVoices::render(Slot& slot, dsp::Stereo out, Frame first, int frames, float tempo) noexcept {
  if (slot.fade_end) frames = static_cast<int>(std::min<Frame>(frames, *slot.fade_end - first));
  std::array<std::array<float, kPluginCellFrames>, 2> samples{};
  const dsp::Stereo own{samples[0].data(), samples[1].data()};
  for (int done = 0; done < frames && slot.instance->ready();) {
    const int count = drive(slot, first + done, frames - done);
    slot.instance->run(own + done, count, tempo);
    done += count;
  }
  if (!is_sane(own, frames)) {
    ++faults_;
    slot.resets = slot.gate_seen = false;
    slot.instance->renew();
    return finish(slot);
  }

  slot.cell_peak = std::max({slot.cell_peak, dsp::peak(own.left, frames), dsp::peak(own.right, frames)});
  if (!slot.held) slot.watch.listen(own, frames, frames_in(kVoiceSilentSeconds, sample_rate_));
  if (slot.blend.moving(first)) {
    for (auto& channel : samples) {
      for (int at = 0; at < frames; ++at) channel[at] *= slot.blend.at(first + at);
    }
  }
  slot.placement.add(out, own, first, frames);
  if (slot.fade_end == first + frames) finish(slot);
}

void GeneratorVoices::end_cell(Slot& slot, Frame frame) noexcept {
  slot.level = std::max(std::exchange(slot.cell_peak, 0) / kFullVoice, slot.level * kLevelDecay);
  if (slot.held || slot.fade_end) return;
  const bool still = slot.watch.quiet_frames() >= frames_in(kVoiceSilentSeconds, sample_rate_);
  if (still && !slot.watch.has_offset()) {
    finish(slot);
  } else if (still || frame - slot.released >= frames_in(kLongestReleaseSeconds, sample_rate_)) {
    fade(slot, frame);
  }
}

}  // namespace carillon::engine
