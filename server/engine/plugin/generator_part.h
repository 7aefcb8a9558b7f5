// A part that plays a plug-in as its voices.
#pragma once

#include "engine/graph/voiced_part.h"
#include "engine/plugin/generator_voices.h"

namespace carillon::engine {

class GeneratorPart final : public VoicedPart {
 public:
  GeneratorPart(const model::PluginPointer& plugin, const Cursor& cursor, int sample_rate);

  bool ringing() const noexcept override { return sounding() > 0; }
  void hush() noexcept override;
  int take_faults() noexcept override { return generators_.take_faults(); }
  int latency_frames() const noexcept override { return generators_.latency_frames(); }

 private:
  bool render(dsp::Stereo out, Frame first, int frames) noexcept override;
  void caught_up() noexcept override { hand_back(generators_.finished()); }
  int effort() const noexcept override { return sounding() * kPluginEffort; }

  void changed(model::ParamId id, float value) noexcept override;
  void replaced(const BlockVersion& version) noexcept override;
  void settle(const BlockVersion& version) noexcept override;

  GeneratorVoices generators_;
};

}  // namespace carillon::engine
