// Which of its many features a patch uses. Whatever is not listed here costs its voices nothing.
#pragma once

#include <bitset>

#include "dsp/voice_signal.h"
#include "engine/voice/prepared_patch.h"
#include "rt/fixed_vector.h"

namespace carillon::engine {

using ParameterSet = std::bitset<model::patch::kParameterCount>;

struct SourceRef {
  model::patch::Source source = model::patch::Source::none;
  std::uint8_t controller = 0;  ///< For Source::cc, an index into Recipe::controllers.
};

struct MatrixRoute {
  SourceRef source;
  SourceRef via;
  std::uint8_t route = 0;   ///< Its copy of the matrix section.
  std::uint8_t target = 0;  ///< An index into Recipe::targets.
  bool curved = false;
};

struct MatrixTarget {
  model::Range range;
  bool in_octaves = false;
};

struct LfoRoute {
  std::uint8_t lfo = 0;
  model::patch::LfoTarget target = model::patch::LfoTarget::none;
  model::ParamId depth = 0;
};

struct Recipe {
  template <std::size_t Capacity>
  using Indices = rt::FixedVector<std::uint8_t, Capacity>;

  dsp::SignalPath path;
  std::array<float, dsp::kOscillators> side_power{};  ///< The sum of the squares of the copies' sides.

  Indices<model::patch::kEnvelopes> envelopes;  ///< The amp envelope is always the first.
  std::bitset<model::patch::kEnvelopes> curved;
  Indices<model::patch::kLfos> lfos;
  Indices<model::patch::kMsegs> msegs;
  Indices<model::kMaxMatrixControllers> controllers;
  bool follows = false;

  rt::FixedVector<LfoRoute, model::patch::kLfos * model::patch::kLfoDestinations> lfo_routes;
  rt::FixedVector<MatrixRoute, model::patch::kMatrixRoutes> routes;
  rt::FixedVector<MatrixTarget, model::patch::kMatrixRoutes> targets;
  /// For each parameter 1 more than its index in `targets`, or 0 if nothing modulates it.
  std::array<std::uint8_t, model::patch::kParameterCount> target_of{};
  bool modulates_sources = false;
};

/// [audio thread] `moved` are the parameters that have been set while notes sounded. What they control stays
/// in the recipe even at its neutral value, so that it is never switched off halfway through a ramp.
void write_recipe(Recipe& recipe, const PatchValues& values, const ParameterSet& moved,
                  const PatchAssets& assets) noexcept;

}  // namespace carillon::engine
