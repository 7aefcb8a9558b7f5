// A part that plays our own voices.
#pragma once

#include "engine/graph/voiced_part.h"
#include "engine/voice/voice_bank.h"

namespace carillon::engine {

class SynthPart final : public VoicedPart {
 public:
  SynthPart(const Cursor& cursor, int sample_rate, dsp::SimdTarget simd, std::uint32_t seed);

  bool ringing() const noexcept override { return bank_.sounding(); }
  void clear() noexcept override;

 private:
  bool render(dsp::Stereo out, Frame first, int frames) noexcept override;
  void caught_up() noexcept override;
  int effort() const noexcept override { return sounding() * bank_.effort(); }

  void changed(model::ParamId id, float value) noexcept override;
  void replaced(const BlockVersion& version) noexcept override;
  void settle(const BlockVersion& version) noexcept override;
  void change_program(int bank, int program) noexcept override;
  void load(const PatchAssets& assets) noexcept;

  VoiceBank bank_;
  rt::FixedVector<std::shared_ptr<VoicePack>, VoiceBank::packs_needed(model::kMaxVoices)> packs_;
  bool follows_programs_ = true;
};

}  // namespace carillon::engine
