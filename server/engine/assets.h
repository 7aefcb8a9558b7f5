// What a scene names and the engine cannot make for itself, loaded and ready to play.
#pragma once

#include <map>
#include <memory>

#include "model/asset_names.h"
#include "model/tuning.h"

namespace carillon::dsp {
class Wavetable;
}

namespace carillon::engine {

class PluginSource;
class PluginStock;

/// An oscillator whose table is not here plays a sawtooth; a part whose tuning is not here is equal-tempered.
/// A part whose plug-in is not here is silent, and such an effect lets the sound pass.
struct Assets {
  std::map<model::TableName, std::shared_ptr<const dsp::Wavetable>> tables;
  std::map<model::TuningName, std::shared_ptr<const model::Tuning>> tunings;
  std::map<std::shared_ptr<const model::Plugin>, std::shared_ptr<PluginSource>> plugins;
  /// A commit takes instances from here before it makes any itself. May be null.
  std::shared_ptr<PluginStock> stock;

  bool operator==(const Assets&) const = default;
};

}  // namespace carillon::engine
