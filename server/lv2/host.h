// The LV2 plug-ins that are installed: what each says of itself, and instances of them for the engine.
// Every call may be slow. Any thread but the audio thread may make it.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/plugin/instance.h"
#include "model/plugin.h"

namespace carillon::lv2 {

enum class Pace {
  live,     ///< A thread of the host's does what is slow.
  offline,  ///< The rendering thread does, so that the same input gives the same output.
};

class Host {
 public:
  /// Stands for every plug-in in hold_back().
  static constexpr std::string_view kEveryPlugin = "*";

  /// The one of this process, for as long as anyone has it. It does nothing until it is asked.
  static std::shared_ptr<Host> shared();
  ~Host();

  /// These two run no plug-in's code. One that is not there has a `problem`.
  std::vector<model::PluginInfo> list();
  model::PluginInfo describe(const std::string& uri);
  /// As describe(), but it also loads the plug-in and tries an instance, so `problem` knows more.
  model::PluginInfo open(const std::string& uri);
  /// Throws unless the plug-in can still be played as it was described.
  std::shared_ptr<engine::PluginSource> source(const model::PluginPointer& plugin, Pace pace);

  /// Gives a plug-in a problem, and keeps its code from being run.
  void hold_back(const std::string& uri, std::string problem);
  /// Forgets what was held back, and what failed to open.
  void forgive();

  /// Throws unless the text has the form of a plug-in's state.
  static void check_state(const std::string& state);

 private:
  class Source;
  struct Inside;

  Host();

  std::unique_ptr<Inside> inside_;
};

}  // namespace carillon::lv2
