// The files and plug-ins that a scene names and that have to be loaded before it can play.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "model/scene.h"

namespace carillon::model {

struct TableName {
  std::string name;
  int frame_size = 0;  ///< 0 leaves it to the file.
  bool operator==(const TableName&) const = default;
  bool operator<(const TableName& other) const {
    return name != other.name ? name < other.name : frame_size < other.frame_size;
  }
};

struct TuningName {
  std::string scale;  ///< Either may be empty, but not both.
  std::string keyboard_map;
  bool operator==(const TuningName&) const = default;
  bool operator<(const TuningName& other) const {
    return scale != other.scale ? scale < other.scale : keyboard_map < other.keyboard_map;
  }
};

struct AssetNames {
  std::set<TableName> tables;
  std::set<TuningName> tunings;
  std::set<std::shared_ptr<const Plugin>> plugins;
};

/// Whatever the waveform is: a controller may turn that to `wavetable` at any moment.
std::optional<TableName> table_name(const Patch& patch, std::size_t oscillator);
std::optional<TuningName> tuning_name(const Patch& patch);

/// Those of every block and every program.
AssetNames asset_names(const Scene& scene);

}  // namespace carillon::model
