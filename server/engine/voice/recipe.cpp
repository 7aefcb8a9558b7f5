#include "engine/voice/recipe.h"

#include <algorithm>
#include <bit>

#include "dsp/basic_waves.h"
#include "engine/voice/fm_algorithms.h"
#include "model/block_type.h"

namespace carillon::engine {
namespace {

namespace patch = model::patch;
using model::ParamId;
using patch::Source;

static_assert(dsp::kOscillators == patch::kOscillators && dsp::kMaxCopies == patch::kMaxUnison &&
              dsp::kOperators == patch::kOperators);

int offset(Source source, Source first) { return static_cast<int>(source) - static_cast<int>(first); }

template <std::size_t Capacity>
std::uint8_t include(Recipe::Indices<Capacity>& list, std::size_t item) {
  const auto* found = std::find(list.begin(), list.end(), item);
  if (found == list.end() && list.full()) return Capacity - 1;
  if (found == list.end()) list.push_back(static_cast<std::uint8_t>(item));
  return static_cast<std::uint8_t>(found - list.begin());
}

class RecipeWriter {
 public:
  RecipeWriter(Recipe& recipe, const PatchValues& values, const ParameterSet& moved,
               const PatchAssets& assets)
      : recipe_(recipe), values_(values), moved_(moved), assets_(assets) {}

  void write() {
    recipe_ = {};
    recipe_.envelopes.push_back(patch::kAmpEnvelope);
    // First, since a parameter that is modulated is never neutral.
    add_matrix();
    add_lfo_routes();
    if (on(patch::fm("enabled"))) {
      add_fm();
    } else {
      add_oscillators();
    }
    add_filter();
    if (departs(patch::pitch_depth("depth"), 0)) include(recipe_.envelopes, patch::kPitchEnvelope);
    for (const std::size_t index : recipe_.envelopes)
      recipe_.curved[index] = departs(patch::envelope(index, "curve"), 0);
  }

 private:
  bool on(ParamId id) const { return values_[id] != 0; }
  bool departs(ParamId id, float neutral) const {
    return values_[id] != neutral || moved_[id] || recipe_.target_of[id] != 0;
  }

  /// False if the source has nothing to give.
  bool exists(Source source) const {
    if (source >= Source::lfo && source <= Source::lfo4)
      return on(patch::lfo(offset(source, Source::lfo), "enabled"));
    if (source >= Source::mseg1 && source <= Source::mseg8)
      return assets_.msegs[offset(source, Source::mseg1)] != nullptr;
    return source != Source::none;
  }

  SourceRef use(Source source, ParamId controller) {
    if (source >= Source::amp_env && source <= Source::pitch_env)
      include(recipe_.envelopes, offset(source, Source::amp_env));
    if (source >= Source::lfo && source <= Source::lfo4) include(recipe_.lfos, offset(source, Source::lfo));
    if (source >= Source::mseg1 && source <= Source::mseg8)
      include(recipe_.msegs, offset(source, Source::mseg1));
    if (source == Source::follower) recipe_.follows = true;
    if (source != Source::cc) return {source};
    return {source, include(recipe_.controllers, as<std::size_t>(values_[controller]))};
  }

  std::uint8_t target(ParamId id) {
    if (recipe_.target_of[id] == 0) {
      const model::Parameter& row = model::patch_table()[id];
      const bool in_octaves = row.range.curve == model::Curve::exponential ||
                              row.unit == model::Unit::seconds || row.unit == model::Unit::hertz;
      recipe_.targets.push_back({row.range, in_octaves});
      recipe_.target_of[id] = static_cast<std::uint8_t>(recipe_.targets.size());
      if (id >= patch::envelope.first && id < patch::mseg.end()) recipe_.modulates_sources = true;
    }
    return recipe_.target_of[id] - 1;
  }

  void add_matrix() {
    // Routes that move other routes come first, so that those see the result.
    for (const bool of_routes : {true, false}) {
      for (std::uint8_t route = 0; route < patch::kMatrixRoutes; ++route) {
        const auto id = as<ParamId>(values_[patch::matrix(route, "target")]);
        if (id == 0 || (id >= patch::matrix.first) != of_routes) continue;
        const auto source = as<Source>(values_[patch::matrix(route, "source")]);
        const auto via = as<Source>(values_[patch::matrix(route, "via")]);
        if (!exists(source) || (via != Source::none && !exists(via))) continue;
        recipe_.routes.push_back({use(source, patch::matrix(route, "cc")),
                                  use(via, patch::matrix(route, "via_cc")), route, target(id),
                                  departs(patch::matrix(route, "curve"), 0)});
      }
    }
  }

  void add_lfo_routes() {
    for (std::size_t index = 0; index < patch::lfo_destination.count; ++index) {
      const auto lfo = static_cast<std::uint8_t>(index / patch::kLfoDestinations);
      const auto target = as<patch::LfoTarget>(values_[patch::lfo_destination(index, "target")]);
      if (!on(patch::lfo(lfo, "enabled")) || target == patch::LfoTarget::none) continue;
      include(recipe_.lfos, lfo);
      recipe_.lfo_routes.push_back({lfo, target, patch::lfo_destination(index, "depth")});
    }
  }

  const dsp::Wavetable* table_of(std::size_t index, patch::Waveform waveform) const {
    switch (waveform) {
      case patch::Waveform::sine: return &dsp::basic_waves().sine;
      case patch::Waveform::sawtooth: return &dsp::basic_waves().sawtooth;
      case patch::Waveform::square: return &dsp::basic_waves().square;
      case patch::Waveform::triangle: return &dsp::basic_waves().triangle;
      case patch::Waveform::wavetable: return assets_.tables[index].get();
      case patch::Waveform::noise: break;
    }
    return nullptr;
  }

  void add_oscillators() {
    for (std::size_t index = 0; index < patch::kOscillators; ++index) {
      dsp::OscillatorPath& path = recipe_.path.oscillators[index];
      const auto waveform = as<patch::Waveform>(values_[patch::oscillator(index, "waveform")]);
      path.table = table_of(index, waveform);
      path.heard = on(index == 0 ? patch::oscillator1("enabled") : patch::oscillator2("enabled"));
      // With no table there is still a sound, so that choosing the waveform first is not a mystery.
      if (waveform == patch::Waveform::wavetable && path.table == nullptr)
        path.table = &dsp::basic_waves().sawtooth;
      if (path.table == nullptr) continue;
      add_unison(index);
      add_warps(index, waveform);
    }
    auto& [first, second] = recipe_.path.oscillators;
    first.runs = first.heard || (second.heard && (second.phase_modulated || on(patch::oscillator2("sync"))));
    second.runs = second.heard || (first.heard && first.phase_modulated);
  }

  void add_unison(std::size_t index) {
    dsp::OscillatorPath& path = recipe_.path.oscillators[index];
    path.copies = as<int>(values_[patch::oscillator(index, "unison/voices")]);
    if (path.copies == 1) return;
    for (int copy = 0; copy < path.copies; ++copy) {
      const int mirror = path.copies - 1 - copy;
      path.place[copy] = static_cast<float>(copy - mirror) / static_cast<float>(path.copies - 1);
      // Every other pair changes sides, so that neither side has all the flat copies.
      path.side[copy] = std::min(copy, mirror) % 2 == 0 ? path.place[copy] : -path.place[copy];
      recipe_.side_power[index] += path.side[copy] * path.side[copy];
    }
    if (path.heard && departs(patch::oscillator(index, "unison/stereo_spread"), 0))
      recipe_.path.stereo = true;
  }

  void add_warps(std::size_t index, patch::Waveform waveform) {
    dsp::OscillatorPath& path = recipe_.path.oscillators[index];
    path.synced = departs(patch::oscillator(index, "warp/hard_sync"), 1) ||
                  (index == 1 && on(patch::oscillator2("sync")));
    path.squeezed = departs(patch::oscillator(index, "warp/squeeze"), 1);
    path.bent = departs(patch::oscillator(index, "warp/bend"), 0);
    path.phase_modulated = departs(patch::oscillator(index, "warp/phase_modulation"), 0);
    const bool pulsed = departs(patch::oscillator(index, "warp/pulse_width"), 0.5F);
    path.pulse_from_saws = pulsed && waveform == patch::Waveform::square;
    path.pulse_warped = pulsed && !path.pulse_from_saws;
    if (path.pulse_from_saws) path.table = &dsp::basic_waves().sawtooth;
  }

  void add_fm() {
    recipe_.path.uses_fm = true;
    dsp::FmPath& path = recipe_.path.fm;
    const int algorithm = as<int>(values_[patch::fm("algorithm")]);
    if (algorithm > 0) path = classic_algorithm(algorithm);
    for (std::size_t index = 0; index < patch::kOperators; ++index) {
      if (!departs(patch::operator_level(index, "level"), 0)) continue;
      const auto bit = static_cast<dsp::OperatorSet>(1U << index);
      path.running |= bit;
      recipe_.envelopes.push_back(static_cast<std::uint8_t>(patch::kFirstOperatorEnvelope + index));
      if (algorithm > 0) continue;
      if (on(patch::fm_operator(index, "to_output"))) path.carriers |= bit;
      for (std::size_t to = 0; to < patch::kOperators; ++to) {
        if (on(static_cast<ParamId>(patch::fm_operator(index, "to_operator1") + to)))
          path.modulators[to] |= bit;
      }
    }
    for (std::size_t index = 0; index < patch::kOperators; ++index) {
      const unsigned up_to_it = (2U << index) - 1;
      dsp::OperatorSet& modulators = path.modulators[index];
      modulators &= departs(patch::fm("feedback"), 0) ? path.running : path.running & ~up_to_it;
      if (departs(patch::fm_operator(index, "feedback"), 0)) path.looped |= 1U << index;
      if (const unsigned back = modulators & up_to_it; back != 0)
        path.looped |= up_to_it & ~0U << std::countr_zero(back);
    }
  }

  void add_filter() {
    if (!on(patch::filter("enabled"))) return;
    constexpr std::array kShapes{dsp::FilterShape::lowpass, dsp::FilterShape::highpass,
                                 dsp::FilterShape::bandpass, dsp::FilterShape::notch,
                                 dsp::FilterShape::ladder};
    recipe_.path.filter = kShapes[as<std::size_t>(values_[patch::filter("mode")])];
    recipe_.path.filter_stages = as<int>(values_[patch::filter("slope")]) / 12;
    recipe_.path.driven = departs(patch::filter("drive"), 0);
    if (departs(patch::filter("env_depth"), 0)) include(recipe_.envelopes, patch::kFilterEnvelope);
  }

  Recipe& recipe_;
  const PatchValues& values_;
  const ParameterSet& moved_;
  const PatchAssets& assets_;
};

}  // namespace

void write_recipe(Recipe& recipe, const PatchValues& values, const ParameterSet& moved,
                  const PatchAssets& assets) noexcept {
  RecipeWriter(recipe, values, moved, assets).write();
}

}  // namespace carillon::engine
