// The vocabulary of the parameter table: a row declares a parameter, a section places rows under a path.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace carillon::model {

/// A parameter's place in its block's table. Never stored or sent: paths are.
using ParamId = std::uint16_t;

enum class Kind : std::uint8_t {
  number,   ///< Continuous, and smoothed.
  integer,  ///< Rounded to the nearest multiple of `step`.
  toggle,   ///< 0 or 1.
  choice,   ///< An index into `choices`.
  text,     ///< A name or a sentence.
  points,   ///< Text that lists the points of an MSEG: see mseg_points.h.
  target,   ///< Text that names a continuous parameter of the same patch, or "none".
};

enum class Unit : std::uint8_t {
  none,
  hertz,
  seconds,
  decibels,
  cents,
  semitones,
  beats,
  bpm,
  db_per_octave
};

/// How a fader's travel, 0 to 1, covers the range.
enum class Curve : std::uint8_t {
  linear,
  exponential,  ///< Equal ratios. The range is above zero.
  cubic,        ///< Fine near zero. The range starts at zero or is symmetric.
  decibel,      ///< Fine near the top, as on a mixing desk.
};

struct Range {
  float min = 0;
  float max = 0;
  Curve curve = Curve::linear;

  bool operator==(const Range&) const = default;
};

struct Row {
  std::string_view key;
  Kind kind = Kind::number;
  Unit unit = Unit::none;
  Range range;
  float initial = 0;  ///< The default. Files leave defaults out, so a released one never changes.
  float step = 0;
  std::span<const std::string_view> choices;  ///< Clients may send an index, so only add at the end.
  std::string_view help;
};

/// A level at the bottom of its range is silence.
inline constexpr float kSilenceDb = -96;
inline constexpr Range kLevelRange{kSilenceDb, 24, Curve::decibel};
inline constexpr Range kAmountRange{0, 1};
inline constexpr Range kBipolarRange{-1, 1};
inline constexpr Range kAudibleRange{20, 20000, Curve::exponential};

constexpr Row number(std::string_view key, Unit unit, Range range, float initial, std::string_view help) {
  return {key, Kind::number, unit, range, initial, 0, {}, help};
}
constexpr Row amount(std::string_view key, float initial, std::string_view help) {
  return number(key, Unit::none, kAmountRange, initial, help);
}
constexpr Row integer(std::string_view key, Unit unit, Range range, float initial, std::string_view help,
                      float step = 1) {
  return {key, Kind::integer, unit, range, initial, step, {}, help};
}
constexpr Row toggle(std::string_view key, bool initial, std::string_view help) {
  return {key, Kind::toggle, Unit::none, kAmountRange, initial ? 1.0F : 0.0F, 1, {}, help};
}
template <class Enum>
constexpr Row choice(std::string_view key, std::span<const std::string_view> names, Enum initial,
                     std::string_view help) {
  const Range range{0, static_cast<float>(names.size() - 1)};
  return {key, Kind::choice, Unit::none, range, static_cast<float>(initial), 1, names, help};
}
constexpr Row text(std::string_view key, std::string_view help, Kind kind = Kind::text) {
  return {key, kind, Unit::none, {}, 0, 0, {}, help};
}

/// A row's key, turned into its index while compiling. A key that is not in `Rows` does not compile.
template <const auto& Rows>
struct RowKey {
  consteval RowKey(const char* key) {  // NOLINT(google-explicit-constructor): reads as a string at the call
    while (Rows[index].key != key) ++index;
  }
  ParamId index = 0;
};

/// Rows that appear `count` times. Braces in `pattern` name the copies as a shell would:
/// "voice/oscillator{1,2}", "voice/matrix/{1..64}". A path segment of digits is an item of a JSON list.
struct SectionLayout {
  std::string_view pattern;
  std::size_t count = 1;
  std::span<const Row> rows;
  ParamId first = 0;

  constexpr ParamId end() const { return static_cast<ParamId>(first + count * rows.size()); }
};

/// A section that gives the ids of its rows: `filter("cutoff")`, `oscillator(1, "position")`.
template <const auto& Rows>
struct Section : SectionLayout {
  constexpr explicit Section(std::string_view path = "", std::size_t copies = 1, ParamId first_id = 0)
      : SectionLayout{path, copies, Rows, first_id} {}

  constexpr ParamId operator()(RowKey<Rows> key) const { return static_cast<ParamId>(first + key.index); }
  constexpr ParamId operator()(std::size_t copy, RowKey<Rows> key) const {
    return static_cast<ParamId>(first + copy * std::size(Rows) + key.index);
  }
};

}  // namespace carillon::model
