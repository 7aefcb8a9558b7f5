// The values of one block's parameters. A patch is the settings of a part.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/parameter.h"
#include "model/shared.h"

namespace carillon::model {

class Plugin;

/// What becomes of a number outside its range: clamped when it comes live, refused in a file.
enum class OutOfRange { clamp, refuse };

class Settings {
 public:
  /// Every parameter at its default.
  explicit Settings(const ParameterTable& table);
  explicit Settings(std::shared_ptr<const Plugin> plugin);

  const ParameterTable& table() const noexcept { return *table_; }

  /// Throws without naming the parameter, which the caller knows better. Nothing changes then.
  void set(ParamId id, const Value& value, OutOfRange policy = OutOfRange::clamp);
  /// Takes one parameter's value from settings of the same table.
  void copy(ParamId id, const Settings& from);

  /// Text for a choice and for the kinds that are text; else a number.
  Value get(ParamId id) const;
  /// For people: "8000 Hz", "lowpass", "on".
  std::string label(ParamId id) const;
  bool same(ParamId id, const Settings& other) const;
  bool is_default(ParamId id) const;

  /// A choice is its index. A target is the id of its parameter, and 0 for none.
  float number(ParamId id) const noexcept { return numbers_[id]; }
  std::span<const float> numbers() const noexcept { return numbers_; }
  /// Of Kind::text and Kind::points.
  const std::string& text(ParamId id) const;

  /// Null unless the block plays a plug-in.
  const std::shared_ptr<const Plugin>& plugin() const noexcept { return plugin_; }
  /// What the plug-in keeps beside its controls, as Turtle. Empty for its default.
  const std::string& plugin_state() const;
  void set_plugin_state(std::string state);

  bool operator==(const Settings&) const = default;

 private:
  const ParameterTable* table_;
  std::vector<float> numbers_;
  std::map<ParamId, std::string> texts_;  ///< Only those that are not empty.
  std::shared_ptr<const Plugin> plugin_;
  std::optional<Shared<std::string>> plugin_state_;
};

using Patch = Settings;

}  // namespace carillon::model
