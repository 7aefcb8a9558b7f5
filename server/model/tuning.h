// The pitch of each key of a part.
#pragma once

#include <array>
#include <optional>

namespace carillon::model {

struct Tuning {
  /// In equal-tempered keys: 69 is 440 Hz, 69.5 a quarter tone above. An empty one is silent.
  std::array<std::optional<float>, 128> pitch;
};

}  // namespace carillon::model
