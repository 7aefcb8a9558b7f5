#include "formats/scala.h"

#include <algorithm>
#include <cmath>

#include "formats/file.h"
#include "model/error.h"
#include "model/number_text.h"
#include "model/spelling.h"

namespace carillon::formats {
namespace {

constexpr std::string_view kBlanks = " \t";
constexpr int kLargestCount = 1'000'000;
/// In equal-tempered keys: about 0.25 Hz and 100 kHz.
constexpr double kLowestPitch = -60;
constexpr double kHighestPitch = 163;

void skip(std::string_view& text, std::string_view letters) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(letters)));
}

/// Takes the characters of a number off the front. Gives none if it goes on in a way that Scala does not
/// know, as in 701,955, 3:2, 7\12 or 7.02e2, whose start alone would be another pitch.
std::string_view take_numeral(std::string_view& text) {
  const std::string_view numeral = text.substr(0, text.find_first_not_of("+-.0123456789"));
  text.remove_prefix(numeral.size());
  const bool goes_on =
      text.find_first_of(",:'\\eE") == 0 && text.substr(1).find_first_of("+-0123456789") == 0;
  return goes_on ? "" : numeral;
}

/// The lines of a file that are not comments, less their leading blanks.
class Lines {
 public:
  Lines(std::string_view bytes, const std::string& origin)
      : text_(decode_text(bytes, origin).utf8), origin_(origin) {
    if (text_.empty()) throw Error(ErrorCode::invalid, origin + ": the file is empty");
  }

  std::optional<std::string_view> next() {
    while (at_ < text_.size()) {
      std::string_view line = std::string_view(text_).substr(at_, text_.find('\n', at_) - at_);
      at_ += line.size() + 1;
      ++number_;
      skip(line, kBlanks);
      if (!line.starts_with('!')) return line;
    }
    return std::nullopt;
  }

  std::optional<std::string_view> next_filled() {
    auto line = next();
    while (line && line->empty()) line = next();
    return line;
  }

  std::string_view require(const std::string& what) {
    if (const auto line = next_filled()) return *line;
    fail("the file ends before " + what);
  }

  int integer(std::string_view line, const std::string& what, int low, int high) const {
    std::string_view rest = line;
    const auto value = model::parse_number(take_numeral(rest));
    if (!value || *value != std::floor(*value) || *value < low || *value > high || rest.starts_with('/')) {
      fail(what + " must be a whole number from " + std::to_string(low) + " to " + std::to_string(high) +
           ", not " + model::quote(line));
    }
    return static_cast<int>(*value);
  }

  int next_integer(const std::string& what, int low, int high) {
    return integer(require(what), what, low, high);
  }

  int number() const { return number_; }

  [[noreturn]] void fail(const std::string& cause) const { fail_at(number_, cause); }
  [[noreturn]] void fail_at(int line, const std::string& cause) const {
    throw Error(ErrorCode::invalid, origin_ + ":" + std::to_string(line) + ": " + cause);
  }

 private:
  std::string text_;
  const std::string& origin_;
  std::size_t at_ = 0;
  int number_ = 0;
};

/// A number with a full stop is cents; any other is a ratio. Whatever follows it is a remark.
std::optional<double> cents_in(std::string_view line) {
  const std::string_view numeral = take_numeral(line);
  const auto above = model::parse_number(numeral);
  if (numeral.find('.') != std::string_view::npos) return line.starts_with('/') ? std::nullopt : above;

  // A remark may be a number, as in "2 1200.0", but 1 200.0 is one number with its thousands set off.
  if (numeral == "1" && line.starts_with(' ') && line.find_first_not_of("0123456789", 1) == 4)
    return std::nullopt;

  std::optional<double> below = 1;
  skip(line, kBlanks);
  if (line.starts_with('/')) {
    skip(line, "/ \t");
    below = model::parse_number(take_numeral(line));
  }
  if (!above || !below || *above <= 0 || *below <= 0) return std::nullopt;
  return 1200 * (std::log2(*above) - std::log2(*below));
}

/// The floored quotient, and the remainder that goes with it.
std::pair<int, std::size_t> divide(int value, int by) {
  const int remainder = (value % by + by) % by;
  return {(value - remainder) / by, remainder};
}

double cents_of_degree(const Scale& scale, int degree) {
  if (scale.cents.empty()) return 0;
  const auto [periods, step] = divide(degree, static_cast<int>(scale.cents.size()));
  return periods * scale.cents.back() + (step == 0 ? 0 : scale.cents[step - 1]);
}

std::optional<double> cents_of_key(const Scale& scale, const KeyboardMap& map, int key) {
  if (map.size == 0) return cents_of_degree(scale, key - map.middle_key);
  const auto [repeats, place] = divide(key - map.middle_key, map.size);
  const std::optional<int> degree = place < map.degrees.size() ? map.degrees[place] : std::nullopt;
  if (!degree) return std::nullopt;
  const int octave = map.octave_degree != 0 ? map.octave_degree : static_cast<int>(scale.cents.size());
  return repeats * cents_of_degree(scale, octave) + cents_of_degree(scale, *degree);
}

}  // namespace

Scale read_scale(std::string_view bytes, const std::string& origin) {
  // Most maps would pass for a scale of no notes, which puts every key on one pitch.
  if (has_extension(origin, ".kbm"))
    throw Error(ErrorCode::invalid, origin + ": this is a keyboard map, not a scale");
  Lines lines(bytes, origin);
  lines.next();  // The description, which may be empty.
  const auto count = static_cast<std::size_t>(lines.next_integer("the number of notes", 0, kLargestCount));
  std::vector<double> pitches;
  while (pitches.size() < count) {
    const auto line = lines.next();
    const std::string note = "note " + std::to_string(pitches.size() + 1) + " of " + std::to_string(count);
    if (!line) lines.fail("the file ends before " + note);
    const auto cents = cents_in(*line);
    if (!cents) {
      lines.fail(note + " must be cents such as 701.955 or a ratio such as 3/2, not " +
                 (line->empty() ? "an empty line" : model::quote(*line)));
    }
    pitches.push_back(*cents);
  }
  return {pitches};
}

KeyboardMap read_keyboard_map(std::string_view bytes, const std::string& origin) {
  Lines lines(bytes, origin);
  KeyboardMap map;
  map.size = lines.next_integer("the size of the map", 0, kLargestCount);
  map.first_key = lines.next_integer("the first key", 0, 127);
  map.last_key = lines.next_integer("the last key", map.first_key, kLargestCount);
  map.middle_key = lines.next_integer("the middle key", -kLargestCount, kLargestCount);
  map.reference_key = lines.next_integer("the reference key", -kLargestCount, kLargestCount);
  const int reference_line = lines.number();

  const std::string_view frequency = lines.require("the reference frequency");
  std::string_view rest = frequency;
  map.reference_hz = model::parse_number(take_numeral(rest)).value_or(0);
  if (map.reference_hz <= 0) {
    lines.fail("the reference frequency must be a number above 0, such as 440.0, not " +
               model::quote(frequency));
  }
  map.octave_degree = lines.next_integer("the degree of the octave", -kLargestCount, kLargestCount);

  while (std::ssize(map.degrees) < map.size) {
    const auto line = lines.next_filled();
    if (!line) break;
    auto& degree = map.degrees.emplace_back();
    if (line->starts_with('x') || line->starts_with('X')) continue;
    degree = lines.integer(*line, "an entry other than x", -kLargestCount, kLargestCount);
  }
  if (!cents_of_key({}, map, map.reference_key)) {
    lines.fail_at(reference_line,
                  "the reference key, " + std::to_string(map.reference_key) + ", is not mapped to a degree");
  }
  return map;
}

model::Tuning make_tuning(const Scale& scale, const KeyboardMap& map) {
  const double reference_pitch = 69 + 12 * std::log2(map.reference_hz / 440);
  const double reference_cents = cents_of_key(scale, map, map.reference_key).value_or(0);
  model::Tuning tuning;
  for (int key = 0; key < std::ssize(tuning.pitch); ++key) {
    if (key < map.first_key || key > map.last_key) {
      tuning.pitch[key] = static_cast<float>(key);
    } else if (const auto cents = cents_of_key(scale, map, key)) {
      const double pitch = reference_pitch + (*cents - reference_cents) / 100;
      if (pitch >= kLowestPitch && pitch <= kHighestPitch) tuning.pitch[key] = static_cast<float>(pitch);
    }
  }
  return tuning;
}

}  // namespace carillon::formats
