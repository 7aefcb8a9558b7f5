// All that is needed to make instances of one plug-in, read from its description without running its code.
#pragma once

#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "lv2/world.h"
#include "model/plugin_info.h"

namespace carillon::lv2 {

/// What an atom port holds at the least.
inline constexpr int kLeastEventBytes = 16384;

struct Port {
  enum class Job {
    control,   ///< A control input that a patch, or a note, sets.
    constant,  ///< One that is the host's, and stays at `initial`.
    tempo,     ///< One that is the host's, and follows the tempo.
    meter,     ///< A control output that nobody reads.
    latency,
    audio_in,
    audio_out,
    idle_in,  ///< A side chain or a control voltage, which stays at `initial`.
    idle_out,
    events_in,
    events_out,
    none,  ///< Of a type that we do not know, and optional.
  };

  Job job = Job::none;
  float initial = 0;
  // What a control must be kept within. The upper bound may count in sample rates.
  float lowest = std::numeric_limits<float>::lowest();
  float highest = std::numeric_limits<float>::max();
  bool highest_in_rates = false;
  // Of events.
  std::size_t bytes = 0;
  bool takes_midi = false;
  bool takes_time = false;
};

struct Blueprint {
  /// Needs the lilv mutex.
  Blueprint(std::shared_ptr<const World> its_world, const LilvPlugin* its_plugin);
  ~Blueprint();
  Blueprint(const Blueprint&) = delete;
  Blueprint& operator=(const Blueprint&) = delete;

  std::shared_ptr<const World> world;
  const LilvPlugin* plugin;
  std::filesystem::path bundle;
  std::string binary;
  model::PluginInfo info;
  std::vector<Port> ports;
  std::vector<std::size_t> port_of_control;  ///< In the order of `info.controls`.
  bool has_default_state = false;
};

}  // namespace carillon::lv2
