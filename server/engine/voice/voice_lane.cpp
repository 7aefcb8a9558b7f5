#include "engine/voice/voice_lane.h"

#include <cmath>

#include "engine/voice/plan.h"

namespace carillon::engine {
namespace {

namespace patch = model::patch;

/// The next of a sequence of well-mixed numbers: a Weyl sequence through MurmurHash3's finaliser.
std::uint32_t next_random(std::uint32_t& state) {
  std::uint32_t x = state += 0x9E3779B9U;
  x = (x ^ x >> 16) * 0x85EBCA6BU;
  x = (x ^ x >> 13) * 0xC2B2AE35U;
  return x ^ x >> 16;
}

float share_of(std::uint8_t controller) { return static_cast<float>(controller) / 127; }

}  // namespace

VoiceLane::VoiceLane(const Layer& layer, VoicePack& pack, int lane, float sample_rate) noexcept
    : layer_(layer), pack_(pack), lane_(lane), sample_rate_(sample_rate) {
  pack_.interrupt();
}

template <std::size_t Count>
void VoiceLane::set_out(Slew<Count>& slew, float seconds) noexcept {
  // What comes on the note's own frame has nothing to be smoothed from.
  if (seconds <= kFadeSeconds && pack_.fresh[lane_] != 0) {
    arrive(slew);
    return;
  }
  // The next plan takes off the frames since the last one, which passed before this began.
  slew.frames_left[lane_] =
      std::round(seconds * sample_rate_) + Slew<Count>::kSettleFrames + pack_.elapsed[lane_];
}

template <std::size_t Count>
void VoiceLane::arrive(Slew<Count>& slew) noexcept {
  for (std::size_t index = 0; index < Count; ++index) {
    slew.value[index].from[lane_] = slew.value[index].to[lane_] = slew.goal[index][lane_];
  }
  slew.frames_left[lane_] = 0;
}

void VoiceLane::start(const Strike& strike, const Expression& expression, std::uint32_t seed) noexcept {
  pack_.fresh[lane_] = 1;
  pack_.any_fresh = true;
  pack_.elapsed[lane_] = 0;
  blend_to(1, 0);
  express(expression);
  slide_to(strike.glide_from.value_or(strike.pitch), 0);
  slide_to(strike.pitch, strike.glide_from ? layer_.values.now()[patch::polyphony("glide")] : 0);
  attack(expression.velocity);
  seed_phases(seed);
}

void VoiceLane::seed_phases(std::uint32_t seed) noexcept {
  const PatchValues& values = layer_.values.now();
  pack_.random[lane_] = static_cast<float>(static_cast<std::int32_t>(next_random(seed))) / 2147483648.0F;
  for (LfoState& lfo : pack_.lfos) lfo.cycle[lane_] = static_cast<std::int32_t>(next_random(seed));

  for (std::size_t index = 0; index < patch::kOscillators; ++index) {
    const bool noise = layer_.recipe.path.oscillators[index].table == nullptr;
    const bool resets = values[patch::oscillator(index, "phase_reset")] != 0 && !noise;
    const auto phase = static_cast<std::uint64_t>(values[patch::oscillator(index, "phase")] * 4294967296.0);
    // With a reset the copies are scattered alike for every note. In step, they would start with a thump.
    auto scatter = static_cast<std::uint32_t>(resets ? index : next_random(seed));
    bool first = true;
    for (dsp::Phasor& copy : pack_.signal.oscillators[index].phasors) {
      copy.start[lane_] = static_cast<std::int32_t>(phase + (resets && first ? 0 : next_random(scatter)));
      first = false;
    }
  }
}

void VoiceLane::begin_stage(EnvelopeState& envelope, float stage) noexcept {
  envelope.origin[lane_] = pack_.present(envelope.level, lane_);
  envelope.stage[lane_] = stage;
  envelope.age[lane_] = -pack_.elapsed[lane_];
}

void VoiceLane::attack(float velocity) noexcept {
  pack_.velocity[lane_] = velocity;
  pack_.released[lane_] = 0;
  for (EnvelopeState& envelope : pack_.envelopes) begin_stage(envelope, stage::kAttack);
  for (MsegState& mseg : pack_.msegs) mseg.place[lane_] = 0;
}

bool VoiceLane::ending() const noexcept {
  const float now = pack_.envelopes[patch::kAmpEnvelope].stage[lane_];
  return now == stage::kDone || now == stage::kFade;
}

void VoiceLane::release() noexcept {
  if (ending()) return;
  pack_.released[lane_] = 1;
  for (std::size_t index = 0; index < pack_.envelopes.size(); ++index) {
    const auto setting = [&](model::ParamId id) { return layer_.values.now()[id]; };
    EnvelopeState& envelope = pack_.envelopes[index];
    const bool unplanned =
        envelope.stage[lane_] == stage::kAttack && setting(patch::envelope(index, "attack")) == 0;
    begin_stage(envelope, stage::kRelease);
    if (!unplanned) continue;
    // An attack of no length is over even for a note of no length, which is how many files play a drum.
    const float peak = std::lerp(1.0F, pack_.velocity[lane_], setting(patch::envelope(index, "velocity")));
    const bool decayed = setting(patch::envelope(index, "decay")) == 0;
    envelope.origin[lane_] = decayed ? peak * setting(patch::envelope(index, "sustain")) : peak;
  }
}

void VoiceLane::fade() noexcept {
  if (!ending()) begin_stage(pack_.envelopes[patch::kAmpEnvelope], stage::kFade);
}

void VoiceLane::slide_to(float pitch, float seconds) noexcept {
  pack_.key.goal[0][lane_] = pitch;
  set_out(pack_.key, seconds);
}

void VoiceLane::blend_to(float share, float seconds) noexcept {
  pack_.blend.goal[0][lane_] = share;
  set_out(pack_.blend, seconds);
}

void VoiceLane::express(const Expression& expression) noexcept {
  const ChannelExpression& channel = expression.channel;
  const NoteExpression& note = expression.note;
  const midi::Controllers& controllers = channel.controllers;
  const auto set = [&](std::size_t control, float goal) { pack_.controls.goal[control][lane_] = goal; };

  set(kPitchOffset, channel.tuning_semitones + channel.bend * channel.bend_range.value_or(0) +
                        note.bend * note.bend_range.value_or(0));
  set(kWheelBend, channel.bend_range ? 0 : channel.bend);
  set(kMemberBend, note.bend_range ? 0 : note.bend);
  set(kGain, channel.gain());
  set(kPan, channel.pan());
  set(kBend, std::clamp(channel.bend + note.bend, -1.0F, 1.0F));
  set(kModWheel, share_of(controllers[midi::cc::kModWheel]));
  set(kPressure, std::max(channel.pressure, note.pressure));
  // A zone's master moves the slide of all its notes, by as much as it is off centre.
  const float slide = share_of(controllers[midi::cc::kSlide]);
  set(kSlide, note.slide ? std::clamp(*note.slide + slide - share_of(64), 0.0F, 1.0F) : slide);
  set(kVelocity, expression.velocity);
  std::size_t control = kFirstController;
  for (const std::uint8_t number : layer_.recipe.controllers) set(control++, share_of(controllers[number]));
  set_out(pack_.controls, kFadeSeconds);
}

void VoiceLane::refresh(const Expression& expression) noexcept {
  pack_.fresh[lane_] = 1;
  pack_.any_fresh = true;
  blend_to(0, 0);
  express(expression);
}

}  // namespace carillon::engine
