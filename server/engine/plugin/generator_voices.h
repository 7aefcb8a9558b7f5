// The voices of a part that plays a generator: one instance each, played through its gate, frequency and
// velocity controls.
#pragma once

#include <vector>

#include "engine/graph/live_settings.h"
#include "engine/notes/voices.h"
#include "engine/plugin/controls.h"
#include "engine/plugin/instance.h"
#include "engine/plugin/output.h"

namespace carillon::engine {

/// Made on the control thread; every other call is the audio thread's.
class GeneratorVoices final : public Voices {
 public:
  /// `patch` holds the part's values and `now` the frame that calls take effect on. Both must outlive this.
  GeneratorVoices(const model::PluginPointer& plugin, const LiveSettings& patch, const Frame& now,
                  int sample_rate);

  /// Takes those that it does not have yet.
  void add_instances(std::span<const std::shared_ptr<PluginInstance>> instances) noexcept;
  void load(std::span<const float> values) noexcept { controls_.jump(values); }
  void changed(model::ParamId id, float value) noexcept;

  /// Adds the voices to `out`.
  void render(dsp::Stereo out, Frame first, int frames, float tempo) noexcept;
  /// The voices that are fading out will forget their tails.
  void reset_after_fade() noexcept;

  int latency_frames() const noexcept {
    return slots_.empty() ? 0 : slots_.front().instance->latency_frames();
  }
  int take_faults() noexcept { return std::exchange(faults_, 0); }
  /// The caller empties it.
  FinishedVoices& finished() noexcept { return finished_; }

  void start(VoiceId voice, const Strike& strike) noexcept override;
  void restrike(VoiceId voice, const Strike& strike, bool legato) noexcept override;
  bool can_restrike(VoiceId voice) const noexcept override { return slot_of_[voice] != nullptr; }
  void release(VoiceId voice) noexcept override;
  void fade(VoiceId voice) noexcept override;
  void drop(VoiceId voice) noexcept override;
  void retune(VoiceId voice, float pitch) noexcept override;
  void express(VoiceId voice, const ChannelExpression& expression) noexcept override;
  void express(VoiceId voice, const NoteExpression& expression) noexcept override;
  float level(VoiceId voice) const noexcept override;

 private:
  struct Slot {
    std::shared_ptr<PluginInstance> instance;
    std::optional<VoiceId> voice;  ///< Empty while it sleeps.

    bool held = false;
    bool rise_due = false;   ///< The plug-in has yet to see this note's gate go up.
    bool gate_seen = false;  ///< As the plug-in last ran.
    Frame released = 0;
    std::optional<Frame> fade_end;
    bool resets = false;
    bool cut_short = false;  ///< It went to sleep with sound in it, so it must be faded in.

    float velocity = 0;
    ChannelExpression channel;
    NoteExpression note;
    dsp::effects::Glide pitch;
    dsp::effects::Glide bend;
    dsp::effects::Glide blend;
    Placement placement;

    SilenceWatch watch;
    float level = 0;
    float cell_peak = 0;
  };

  Slot* choose_slot() noexcept;
  void strike(Slot& slot, const Strike& strike, bool legato) noexcept;
  void follow_expression(Slot& slot, int frames) noexcept;
  void fade(Slot& slot, Frame from) noexcept;
  void finish(Slot& slot) noexcept;
  int drive(Slot& slot, Frame frame, int frames) noexcept;
  void render(Slot& slot, dsp::Stereo out, Frame first, int frames, float tempo) noexcept;
  void end_cell(Slot& slot, Frame frame) noexcept;

  PluginControls controls_;
  const LiveSettings& patch_;
  const Frame& now_;
  int sample_rate_;
  int fade_frames_;
  std::vector<Slot> slots_;  ///< With room for all, so that none ever moves.
  std::array<Slot*, kMostVoices> slot_of_{};
  FinishedVoices finished_;
  int faults_ = 0;
};

}  // namespace carillon::engine
