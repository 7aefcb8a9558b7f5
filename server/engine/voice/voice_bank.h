// The voices of one part: where each is kept, which version of the patch it plays, and their sum.
#pragma once

#include <span>
#include <vector>

#include "dsp/stereo.h"
#include "engine/voice/plan.h"
#include "engine/voice/voice_lane.h"

namespace carillon::engine {

/// Nothing that is done to the patch makes a sounding voice click. A continuous parameter glides. For any
/// other change the voices are copied, and the copies fade out on the old settings while the voices fade in
/// on the new. A patch that is loaded leaves them alone.
///
/// Made on the control thread; every other call is the audio thread's.
class VoiceBank final : public Voices {
 public:
  /// Patches that may still sound behind the present one. Beyond that the oldest fades out.
  static constexpr std::size_t kMostOldPatches = 4;

  /// The packs that a limit of `max_voices` can need.
  static constexpr int packs_needed(int max_voices) {
    return 2 * packs_for(voices_with_reserve(max_voices)) + static_cast<int>(kLayers);
  }

  VoiceBank(int sample_rate, dsp::SimdTarget simd, std::uint32_t seed);

  /// The pack must be all zeros, and outlive the bank.
  void add_pack(VoicePack* pack) noexcept { free_packs_.push_back(pack); }

  void load(std::span<const float> values, const PatchAssets& assets) noexcept;
  void set(model::ParamId id, float value) noexcept;
  void set_assets(const PatchAssets& assets) noexcept;
  const PatchAssets& assets() const noexcept { return wanted_assets_; }
  void set_tempo(float beats_a_minute) noexcept { surroundings_.tempo = beats_a_minute; }

  bool sounding() const noexcept { return packs_in_use_ > 0; }
  /// Roughly what a frame of one voice costs, counted in reads of a table.
  int effort() const noexcept;
  /// The next frame to be rendered. It may jump only while nothing sounds.
  Frame frame() const noexcept { return frame_; }
  void set_frame(Frame frame) noexcept { frame_ = frame; }
  /// Adds the voices to `out`, which needs room for dsp::kOverrunFrames more.
  void render(dsp::Stereo out, int frames) noexcept;
  /// Ends every voice on the spot, and reports each as finished.
  void clear() noexcept;

  /// The caller empties it.
  FinishedVoices& finished() noexcept { return finished_; }

  void start(VoiceId voice, const Strike& strike) noexcept override;
  void restrike(VoiceId voice, const Strike& strike, bool legato) noexcept override;
  bool can_restrike(VoiceId voice) const noexcept override { return places_[voice].layer == current_; }
  void release(VoiceId voice) noexcept override;
  void fade(VoiceId voice) noexcept override;
  void drop(VoiceId voice) noexcept override;
  void retune(VoiceId voice, float pitch) noexcept override;
  void express(VoiceId voice, const ChannelExpression& expression) noexcept override;
  void express(VoiceId voice, const NoteExpression& expression) noexcept override;
  float level(VoiceId voice) const noexcept override;

 private:
  /// The present patch, the old ones, three more that are fading out, and the copies of a crossfade.
  static constexpr std::size_t kLayers = 1 + kMostOldPatches + 3 + 1;

  struct Place {
    Layer* layer = nullptr;
    VoicePack* pack = nullptr;
    int lane = 0;
    Expression expression;
  };

  VoiceLane lane_of(VoiceId voice) noexcept;
  template <class Visit>
  void for_each_lane(Layer& layer, const Visit& visit) noexcept;
  Layer& copies() noexcept { return layers_.back(); }

  void remove(Layer& layer, VoicePack& pack, int lane) noexcept;
  void free_last_pack(Layer& layer) noexcept;
  void end_voices(Layer& layer) noexcept;
  void retire_current() noexcept;
  void take_up_changes() noexcept;
  void begin_crossfade() noexcept;
  void end_crossfade() noexcept;
  void at_grid_point() noexcept;
  void pace_shared_lfos(Layer& layer) noexcept;
  void render_layer(Layer& layer, dsp::Stereo out, int frames) noexcept;
  void follow(dsp::Stereo out, int frames) noexcept;

  PlanSpan plan_;
  dsp::RenderVoices render_;
  Surroundings surroundings_;
  std::uint32_t seed_;
  Frame frame_ = 0;

  std::vector<Layer> layers_;
  Layer* current_;
  rt::FixedVector<Layer*, kLayers> old_;  ///< Oldest first.
  Frame crossfade_end_ = 0;

  // What the patch has been set to. The current layer lags while a crossfade is under way.
  PatchValues wanted_{};
  PatchAssets wanted_assets_;
  bool changes_wait_ = false;

  rt::FixedVector<VoicePack*, 2 * packs_for(kMostVoices) + kLayers> free_packs_;
  int packs_in_use_ = 0;
  float cell_peak_ = 0;
  std::vector<Place> places_;
  FinishedVoices finished_;
};

}  // namespace carillon::engine
