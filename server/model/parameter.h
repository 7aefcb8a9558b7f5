// The parameter table at run time: the rows of a block, each under its full path.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "model/row.h"

namespace carillon::model {

/// A value as clients and files give it. Text also serves for a number, a toggle ("on") or a choice.
using Value = std::variant<double, std::string>;

struct Parameter : Row {
  ParamId id = 0;
  std::string path;  ///< Within its block, with no leading slash: "voice/filter/cutoff".

  /// Whether clients see its value as text and never as a number.
  bool is_text() const { return kind == Kind::text || kind == Kind::points || kind == Kind::target; }
};

class ParameterTable {
 public:
  ParameterTable() = default;
  explicit ParameterTable(std::span<const SectionLayout> sections);
  explicit ParameterTable(const SectionLayout& section) : ParameterTable({&section, 1}) {}

  std::span<const Parameter> parameters() const noexcept { return parameters_; }
  const Parameter& operator[](ParamId id) const noexcept { return parameters_[id]; }
  std::size_t size() const noexcept { return parameters_.size(); }

  /// Null if there is none.
  const Parameter* find(std::string_view path) const;
  /// As they were declared, for the manual.
  std::span<const SectionLayout> sections() const noexcept { return sections_; }

 private:
  std::vector<SectionLayout> sections_;
  std::vector<Parameter> parameters_;
  std::map<std::string, ParamId, std::less<>> by_path_;
};

/// The parameters of a patch that a matrix route may name.
std::span<const Parameter* const> modulation_targets();

/// "Hz", "s", "dB"; empty for none.
std::string_view symbol_of(Unit unit);

/// [any thread] The nearest value that the row allows.
float constrain(const Row& row, float value) noexcept;
/// [any thread] Where a value lies along the row's fader, 0..1.
float to_fader(const Row& row, float value) noexcept;
/// [any thread] The allowed value at a place on the row's fader.
float from_fader(const Row& row, float position) noexcept;

}  // namespace carillon::model
