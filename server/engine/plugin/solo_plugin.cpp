#include "engine/plugin/solo_plugin.h"

#include <limits>

#include "dsp/effects/samples.h"
#include "engine/voice/plan.h"

namespace carillon::engine {
namespace {

/// After output that was not finite, so that a plug-in that always fails is not made anew without a pause.
constexpr double kRestSeconds = 0.25;
constexpr double kLongestLingerSeconds = 10;

}  // namespace

using dsp::effects::frames_in;

SoloPlugin::SoloPlugin(const model::PluginPointer& plugin, int sample_rate, double patience_seconds)
    : controls_(plugin, sample_rate),
      sample_rate_(sample_rate),
      patience_frames_(frames_in(patience_seconds, sample_rate)),
      gate_(frames_in(kFadeSeconds, sample_rate), true) {}

void SoloPlugin::load(const BlockVersion& version) noexcept {
  if (version.instances.empty()) return;
  instance_ = version.instances.front();
  controls_.jump(version.values);
  controls_.give_moved(0, [&](std::size_t control, float value) { instance_->set(control, value); });
  if (instance_->ready()) instance_->run({}, 0, 0);
}

void SoloPlugin::send(std::span<const std::uint8_t> message) noexcept {
  if (present()) instance_->send(message);
}

void SoloPlugin::hush() noexcept {
  if (mute()) return;
  wanted_ = false;
  hushing_ = true;
  gate_.aim(false);
}

void SoloPlugin::open() noexcept {
  wanted_ = true;
  hushing_ = false;
}

void SoloPlugin::linger(bool played, int frames) noexcept {
  unplayed_frames_ = played ? 0 : unplayed_frames_ + frames;
  if (unplayed_frames_ >= frames_in(kLongestLingerSeconds, sample_rate_)) hush();
}

void SoloPlugin::shut_gate() noexcept {
  gate_.aim(false);
  gate_.arrive();
}

bool SoloPlugin::run(dsp::Stereo audio, const EffectTime& time, int frames, bool played) noexcept {
  bool sounded = false;
  for (int done = 0; done < frames;) {
    const Frame frame = time.frame + done;
    const bool moving = controls_.give_moved(
        frame, [&](std::size_t control, float value) { instance_->set(control, value); });
    const int count = run_length(frame, frames - done, moving);
    if (run_piece(audio + done, frame, count, time.tempo, played)) {
      sounded = true;
    } else {
      for (const int channel : {0, 1}) std::fill_n(audio.channel(channel) + done, count, 0.0F);
    }
    done += count;
    if (hushing_ && gate_.shut() && (time.frame + done) % kPluginCellFrames == 0) {
      hushing_ = false;
      instance_->reset();
      watch_ = {};
    }
  }
  return sounded;
}

bool SoloPlugin::run_piece(dsp::Stereo audio, Frame frame, int frames, float tempo, bool played) noexcept {
  if (frame < rests_until_ || !instance_->ready()) {
    shut_gate();
    return false;
  }
  if (wanted_ && !gate_.opening()) {
    gate_.aim(true);
    // A note that breaks a silence keeps its attack.
    if (plugin().role() == model::PluginRole::instrument && watch_.quiet_frames() >= kPluginCellFrames)
      gate_.arrive();
  }

  instance_->run(audio, frames, tempo);
  if (!is_sane(audio, frames)) {
    ++faults_;
    instance_->renew();
    rests_until_ = next_multiple(frame + frames_in(kRestSeconds, sample_rate_), kPluginCellFrames);
    watch_ = {};
    shut_gate();
    return false;
  }
  watch_.listen(audio, frames, played ? std::numeric_limits<Frame>::max() : patience_frames_);
  if (gate_.shut()) return false;
  for (int at = 0; at < frames && !gate_.open(); ++at) {
    const float gain = gate_.next();
    audio.left[at] *= gain;
    audio.right[at] *= gain;
  }
  return played || watch_.quiet_frames() < patience_frames_ + frames || watch_.has_offset();
}

}  // namespace carillon::engine
