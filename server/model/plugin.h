// A plug-in as a block plays it: its role, the controls that notes drive, and a parameter table of the rest.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "model/parameter.h"
#include "model/plugin_info.h"

namespace carillon::model {

enum class PluginRole {
  generator,     ///< One instance a voice, played through its controls.
  instrument,    ///< One instance, which is sent MIDI.
  free_running,  ///< One instance, which gets no notes.
  effect,
};

/// How a patch or a block asks for a plug-in to be played.
struct PluginWishes {
  bool as_effect = false;
  // A control's name or symbol. An empty one maps none.
  std::optional<std::string> freq;
  std::optional<std::string> gate;
  std::optional<std::string> vel;
  bool freq_in_keys = false;  ///< Else in Hz.
  bool midi = true;

  bool operator==(const PluginWishes&) const = default;
};

/// Indices into PluginInfo::controls.
struct NoteControls {
  std::optional<std::size_t> freq;
  std::optional<std::size_t> gate;
  std::optional<std::size_t> vel;
};

class Plugin {
 public:
  /// Control values by the keys that a file gave them.
  using Kept = std::vector<std::pair<std::string, Value>>;

  /// [any thread] Equal arguments give the same object. Throws if the wishes name a control that is not
  /// there. A plug-in with a problem has no controls, and carries `kept` so that they are saved as they were
  /// read.
  static std::shared_ptr<const Plugin> make(PluginInfo info, PluginWishes wishes, Kept kept = {});

  Plugin(PluginInfo info, PluginWishes wishes, Kept kept);
  Plugin(const Plugin&) = delete;
  Plugin& operator=(const Plugin&) = delete;

  /// No two have the same, and none has 0.
  std::uint64_t serial() const noexcept { return serial_; }
  const PluginInfo& info() const noexcept { return info_; }
  const PluginWishes& wishes() const noexcept { return wishes_; }
  const Kept& kept() const noexcept { return kept_; }
  PluginRole role() const noexcept { return role_; }
  const NoteControls& note_controls() const noexcept { return notes_; }

  /// The rows that every part or effect has, and from first_control() on the controls that notes leave free.
  const ParameterTable& table() const noexcept { return table_; }
  ParamId first_control() const noexcept { return first_control_; }
  /// The index in PluginInfo::controls of a parameter from first_control() on.
  std::size_t control_of(ParamId id) const noexcept { return controls_[id - first_control_]; }
  /// By its key, or else by its control's name or symbol in any letter case. Throws if there is none.
  const Parameter& control_named(const std::string& name) const;

 private:
  void choose_role();
  void make_table();

  std::uint64_t serial_;
  PluginInfo info_;
  PluginWishes wishes_;
  Kept kept_;
  PluginRole role_ = PluginRole::effect;
  NoteControls notes_;

  // What the table's rows view.
  std::vector<std::size_t> controls_;
  std::vector<std::string> keys_;
  std::vector<std::string> helps_;
  std::vector<std::vector<std::string_view>> choices_;
  std::vector<Row> rows_;
  ParamId first_control_ = 0;
  ParameterTable table_;
};

using PluginPointer = std::shared_ptr<const Plugin>;

/// Within a part, the branch that holds a plug-in's controls.
inline constexpr std::string_view kPluginControlsBranch = "lv2/params";

std::string_view name_of(PluginRole role);
/// Throws unless it is a line of text that could be a URI.
void check_plugin_uri(const std::string& uri);
/// `the plug-in <URI>`, to begin an error with.
std::string plugin_title(const std::string& uri);
/// Throws if it has a problem.
void check_playable(const PluginInfo& info);

}  // namespace carillon::model
