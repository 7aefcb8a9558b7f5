// The parts of a patch, in the form that the audio thread can take up at once.
#pragma once

#include <array>
#include <memory>

#include "model/patch_rows.h"
#include "model/tuning.h"

namespace carillon::dsp {
class Wavetable;
}

namespace carillon::engine {

class MsegTable;

using PatchValues = std::array<float, model::patch::kParameterCount>;

/// What a patch's text parameters stand for. Any may be null. An rt::Keeper holds each of them too.
struct PatchAssets {
  std::array<std::shared_ptr<const dsp::Wavetable>, model::patch::kOscillators> tables;
  std::array<std::shared_ptr<const MsegTable>, model::patch::kMsegs> msegs;
  std::shared_ptr<const model::Tuning> tuning;

  bool operator==(const PatchAssets&) const = default;
};

/// A stepped parameter's value as its enumeration or whole number.
template <class T>
constexpr T as(float value) noexcept {
  return static_cast<T>(static_cast<int>(value));
}

}  // namespace carillon::engine
