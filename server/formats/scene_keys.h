// The words of a scene file that its reader and its writer share.
#pragma once

#include <array>
#include <string_view>

#include "model/scene.h"
#include "model/validate.h"

namespace carillon::formats {

inline constexpr std::string_view kSceneType = "synthesizer";

/// In the order of model::CcMode.
inline constexpr auto kCcModeNames = std::to_array<std::string_view>(
    {"absolute", "fourteen_bit", "nrpn", "relative", "relative_offset", "relative_signed"});

struct RouteNumber {
  std::string_view key;
  int model::Route::*member;
  model::Bounds bounds;
};

inline constexpr auto kRouteNumbers = std::to_array<RouteNumber>({
    {"channel", &model::Route::channel, model::kChannelBounds},
    {"note_low", &model::Route::note_low, model::kSevenBitBounds},
    {"note_high", &model::Route::note_high, model::kSevenBitBounds},
    {"velocity_low", &model::Route::velocity_low, model::kSevenBitBounds},
    {"velocity_high", &model::Route::velocity_high, model::kSevenBitBounds},
    {"transpose", &model::Route::transpose, model::kTransposeBounds},
    {"output_channel", &model::Route::output_channel, model::kChannelBounds},
});

}  // namespace carillon::formats
