// Patches and scenes as JSON. Reading takes the bytes of a file in any encoding that decode_text() knows.
// An error reads `lead.json:7: voice/filter/cutoff: the cause`.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "model/plugin_info.h"
#include "model/scene.h"

namespace carillon::formats {

/// The newest `format` that is read, and the one that is written.
inline constexpr int kFormat = 1;

enum class AssetKind { table, scale, keyboard_map };

/// What becomes of settings that a plug-in does not take.
enum class Misfits {
  refuse,
  keep,       ///< It has changed since they were saved: it is not played, and they stay as they are.
  leave_out,  ///< It is played with those that fit.
};

/// Answers for what a file names but does not hold. Each may throw.
struct References {
  /// The patch that a part or a program names. Without it, such a name is an error.
  std::function<model::Shared<model::Patch>(const std::string& name)> patch;
  /// The name that the model is to keep for a table or a tuning. Without it, the name stays as written.
  std::function<std::string(AssetKind kind, const std::string& name)> asset;
  /// Without it, every plug-in has a problem.
  std::function<model::PluginInfo(const std::string& uri)> plugin;
  std::function<void(const std::string& state)> check_plugin_state;
  Misfits misfits = Misfits::refuse;
};

/// `origin` stands in front of errors: the file's name, say.
model::Patch read_patch(std::string_view bytes, const std::string& origin, const References& references = {});
/// The scene has been validated. Routes and CC maps that have no id get the next free ones.
model::Scene read_scene(std::string_view bytes, const std::string& origin, const References& references = {});

/// Whether the bytes are JSON whose `format` is above kFormat. Such a file must not be overwritten.
bool is_newer_format(std::string_view bytes);

std::string write_patch(const model::Patch& patch);
/// Holds every patch in full, so of References, read_scene() needs only `plugin`.
std::string write_scene(const model::Scene& scene);

}  // namespace carillon::formats
