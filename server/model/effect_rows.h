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

constexpr Row mix_row(float initial) {
  return amount("mix", initial, "Fades from dry to wet at constant power. At 0 the effect rests.");
}

inline constexpr std::array kChorusRows{
    kBypassRow,
    mix_row(0.5F),
    number("rate", Unit::hertz, {0.02F, 10, Curve::exponential}, 0.5F, "How fast the taps sway."),
    amount("depth", 0.25F, "How far they sway. At 1 they reach 1 ms or 20 ms."),
    number("delay", Unit::seconds, {0.002F, 0.019F}, 0.011F, "The delay that they sway about."),
};
inline constexpr Section<kChorusRows> chorus;

enum class DelayMode { straight, ping_pong };
inline constexpr auto kDelayModes = std::to_array<std::string_view>({"straight", "ping_pong"});

inline constexpr std::array kDelayRows{
    kBypassRow,
    mix_row(0.25F),
    choice("mode", kDelayModes, DelayMode::straight, "Ping-pong echoes alternate, starting on the left."),
    number("time", Unit::seconds, {0.002F, 8, Curve::exponential}, 0.375F,
           "Time between echoes when not synced."),
    toggle("tempo_sync", false, "Takes the time from `beats`."),
    number("beats", Unit::beats, {0.03125F, 16, Curve::exponential}, 0.75F,
           "Time between echoes when synced. Halved until it fits in 8 s."),
    number("feedback", Unit::none, kAmountRange, 0.35F, "Level of each echo against the one before."),
    number("cutoff", Unit::hertz, kAudibleRange, 6000,
           "Of the low-pass that dulls each echo after the first."),
};
inline constexpr Section<kDelayRows> delay;

enum class ReverbMode { plate, hall };
inline constexpr auto kReverbModes = std::to_array<std::string_view>({"plate", "hall"});

inline constexpr std::array kReverbRows{
    kBypassRow,
    mix_row(0.2F),
    choice("mode", kReverbModes, ReverbMode::hall, "A plate is dense at once; a hall builds up."),
    number("decay", Unit::seconds, {0.2F, 30, Curve::exponential}, 2,
           "Time to fall by 60 dB, below the damping."),
    amount("damping", 0.5F,
           "How much sooner treble dies: twice as fast at 6 kHz at 0.5, and at 1.5 kHz at 1."),
    amount("size", 0.5F, "Spacing of the reflections. The decay time stays."),
    number("pre_delay", Unit::seconds, {0, 0.25F, Curve::cubic}, 0,
           "Extra time before the first reflection."),
    number("low_cut", Unit::hertz, {20, 2000, Curve::exponential}, 80, "Keeps bass out of the tail."),
    amount("width", 1, "Stereo width of the tail. 0 is mono."),
};
inline constexpr Section<kReverbRows> reverb;

inline constexpr std::array kLimiterRows{
    kBypassRow,
    number("ceiling", Unit::decibels, {-60, 0}, -1, "The level that no sample exceeds."),
    number("release", Unit::seconds, {0.005F, 2, Curve::exponential}, 0.1F,
           "Time constant of the gain's return."),
};
inline constexpr Section<kLimiterRows> limiter;

}  // namespace carillon::model::fx
