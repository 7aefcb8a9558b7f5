// Every parameter of every effect, declared once.
#pragma once

#include <array>

#include "model/row.h"

namespace carillon::model::fx {

/// The first row of every effect. The engine's graph acts on it, not the effect.
inline constexpr Row kBypassRow = toggle("bypass", false, "Lets the sound pass untouched. A tail rings out.");
inline constexpr ParamId kBypass = 0;

enum class FilterMode { lowpass, highpass, bandpass, notch };
inline constexpr auto kFilterModes =
    std::to_array<std::string_view>({"lowpass", "highpass", "bandpass", "notch"});

inline constexpr std::array kFilterRows{
    kBypassRow,
    choice("mode", kFilterModes, FilterMode::lowpass, "The response."),
    number("cutoff", Unit::hertz, kAudibleRange, 20000, "Cutoff frequency."),
    amount("resonance", 0, "0 is flat; 1 rings almost for ever."),
};
inline constexpr Section<kFilterRows> filter;

inline constexpr std::array kGainRows{
    kBypassRow,
    number("level", Unit::decibels, kLevelRange, 0, "Gain."),
};
inline constexpr Section<kGainRows> gain;

}  // namespace carillon::model::fx
