#include "engine/graph/synth_part.h"

namespace carillon::engine {

namespace patch = model::patch;

SynthPart::SynthPart(const Cursor& cursor, int sample_rate, dsp::SimdTarget simd, std::uint32_t seed)
    : VoicedPart(patch::kParameterCount, cursor, bank_), bank_(sample_rate, simd, seed) {}

// Rendering.

bool SynthPart::render(dsp::Stereo out, Frame /*first*/, int frames) noexcept {
  bank_.set_tempo(cursor().tempo);
  bank_.render(out, frames);
  hand_back(bank_.finished());
  return true;
}

void SynthPart::caught_up() noexcept {
  bank_.set_tempo(cursor().tempo);
  bank_.set_frame(cursor().now);
}

void SynthPart::clear() noexcept {
  allocator()->silence();
  bank_.clear();
  hand_back(bank_.finished());
}

// The patch.

void SynthPart::changed(model::ParamId id, float value) noexcept {
  catch_up();
  bank_.set(id, value);
  configure_allocator();
}

void SynthPart::replaced(const BlockVersion& version) noexcept { load(version.assets); }

void SynthPart::load(const PatchAssets& assets) noexcept {
  catch_up();
  set_tuning(assets.tuning);
  bank_.load(values(), assets);
  hand_back(bank_.finished());
  configure_allocator();
}

void SynthPart::settle(const BlockVersion& version) noexcept {
  catch_up();
  follows_programs_ = version.follows_programs;
  while (packs_.size() < version.packs.size()) {
    packs_.push_back(version.packs[packs_.size()]);
    bank_.add_pack(packs_.back().get());
  }

  // As with values, only what was edited: a program change may have brought the rest.
  PatchAssets assets = bank_.assets();
  const auto edited = [&](model::ParamId id) { return version.edited[id] > adopted(); };
  for (std::size_t index = 0; index < patch::kOscillators; ++index) {
    if (edited(patch::oscillator(index, "table"))) assets.tables[index] = version.assets.tables[index];
  }
  for (std::size_t index = 0; index < patch::kMsegs; ++index) {
    if (edited(patch::mseg(index, "points"))) assets.msegs[index] = version.assets.msegs[index];
  }
  if (edited(patch::tuning("scale"))) assets.tuning = version.assets.tuning;
  set_tuning(assets.tuning);
  bank_.set_assets(assets);
}

void SynthPart::change_program(int bank, int program) noexcept {
  const PreparedProgram* chosen =
      follows_programs_ ? find_program(*cursor().programs, bank, program) : nullptr;
  if (chosen == nullptr) return;
  PatchAssets assets = chosen->assets;
  if (assets.tuning == nullptr) assets.tuning = bank_.assets().tuning;
  take_program(chosen->values, bank, program);
  load(assets);
}

}  // namespace carillon::engine
