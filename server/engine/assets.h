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

/// An oscillator whose table is not here plays a sawtooth; a part whose tuning is not here is equal-tempered.
struct Assets {
  std::map<model::TableName, std::shared_ptr<const dsp::Wavetable>> tables;
  std::map<model::TuningName, std::shared_ptr<const model::Tuning>> tunings;

  bool operator==(const Assets&) const = default;
};

}  // namespace carillon::engine
