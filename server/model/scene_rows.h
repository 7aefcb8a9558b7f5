// The parameters of the scene as a whole.
#pragma once

#include <array>

#include "model/row.h"

namespace carillon::model::global {

enum class TempoSource { automatic, scene, midi_clock, transport };
inline constexpr auto kTempoSources =
    std::to_array<std::string_view>({"auto", "scene", "midi_clock", "transport"});

inline constexpr std::array kRows{
    number("tempo", Unit::bpm, {20, 400}, 120, "Beats a minute, when no outside clock leads."),
    choice("tempo_source", kTempoSources, TempoSource::automatic,
           "Who leads. Auto takes MIDI clock, else JACK transport or the MIDI file, else the scene."),
};
inline constexpr Section<kRows> row;

}  // namespace carillon::model::global
