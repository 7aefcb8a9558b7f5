// Scala's scales (.scl) and keyboard maps (.kbm), and the tuning that a pair of them gives.
// Reading takes any encoding that decode_text() knows. An error reads `just.scl:9: the cause`.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/tuning.h"

namespace carillon::formats {

struct Scale {
  /// Of degree 1 and up, in any order. The last is the period. By default, equal temperament.
  std::vector<double> cents{100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100, 1200};
};

/// By default, degree 0 is on key 60 at its equal-tempered pitch, and each key is one degree up.
struct KeyboardMap {
  int size = 0;       ///< Keys in a repeat of the pattern. 0 maps keys to degrees one for one.
  int first_key = 0;  ///< Keys outside these two stay equal-tempered.
  int last_key = 127;
  int middle_key = 60;  ///< Takes the first of `degrees`.
  int reference_key = 60;
  double reference_hz = 261.6255653005986;
  int octave_degree = 0;                    ///< How far apart the repeats are. 0 is the scale's period.
  std::vector<std::optional<int>> degrees;  ///< Empty, or missing at the end, for a silent key.
};

Scale read_scale(std::string_view bytes, const std::string& origin);
KeyboardMap read_keyboard_map(std::string_view bytes, const std::string& origin);

/// The two are as the readers give them, or default. A key whose pitch is far beyond hearing is silent.
model::Tuning make_tuning(const Scale& scale, const KeyboardMap& map);

}  // namespace carillon::formats
