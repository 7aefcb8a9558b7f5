// The words of a scene file that its reader and its writer share.
#pragma once

#include <array>
#include <string_view>

#include "model/scene.h"

namespace carillon::formats {

inline constexpr std::string_view kSceneType = "synthesizer";

/// In the order of model::CcMode.
inline constexpr auto kCcModeNames = std::to_array<std::string_view>(
    {"absolute", "fourteen_bit", "nrpn", "relative", "relative_offset", "relative_signed"});

struct RouteNumber {
  std::string_view key;
  int model::Route::*member;
  int low;
  int high;
};

inline constexpr auto kRouteNumbers = std::to_array<RouteNumber>({
    {"channel", &model::Route::channel, 0, 16},
    {"note_low", &model::Route::note_low, 0, 127},
    {"note_high", &model::Route::note_high, 0, 127},
    {"velocity_low", &model::Route::velocity_low, 0, 127},
    {"velocity_high", &model::Route::velocity_high, 0, 127},
    {"transpose", &model::Route::transpose, -127, 127},
    {"output_channel", &model::Route::output_channel, 0, 16},
});

}  // namespace carillon::formats
