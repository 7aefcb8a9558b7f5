// A Scala scale, then a form feed, then a keyboard map: together they give finite pitches.
#include "formats/scala.h"

#include <cmath>

#include "fuzz/target.h"

namespace carillon::fuzz {

void take(std::string_view input) {
  const std::string_view scale_text = take_until("\f", input);
  const auto scale = unless_refused([&] { return formats::read_scale(scale_text, "a.scl"); }, "a.scl:");
  const auto map = unless_refused([&] { return formats::read_keyboard_map(input, "a.kbm"); }, "a.kbm:");
  if (scale) {
    for (const double cents : scale->cents) MUST(std::isfinite(cents));
  }

  const model::Tuning tuning =
      formats::make_tuning(scale.value_or(formats::Scale{}), map.value_or(formats::KeyboardMap{}));
  for (const std::optional<float> pitch : tuning.pitch) MUST(!pitch || std::abs(*pitch) < 200);
}

}  // namespace carillon::fuzz
