// Every parameter of a patch, declared once. Files, protocols, the CLI and the manual derive from here.
#pragma once

#include <array>

#include "model/limits.h"
#include "model/row.h"

namespace carillon::model::patch {

inline constexpr std::size_t kOscillators = 2;
inline constexpr std::size_t kMaxUnison = 16;
inline constexpr std::size_t kLfos = 4;
inline constexpr std::size_t kLfoDestinations = 4;
inline constexpr std::size_t kMsegs = 8;
inline constexpr std::size_t kMatrixRoutes = 64;
inline constexpr std::size_t kOperators = 6;

/// The copies of the `envelope` section.
inline constexpr std::size_t kAmpEnvelope = 0;
inline constexpr std::size_t kFilterEnvelope = 1;
inline constexpr std::size_t kPitchEnvelope = 2;
inline constexpr std::size_t kFirstOperatorEnvelope = 3;
inline constexpr std::size_t kEnvelopes = kFirstOperatorEnvelope + kOperators;

template <class... Names>
constexpr auto names(Names... each) {
  return std::array<std::string_view, sizeof...(each)>{each...};
}

enum class StealingMode { none, oldest_first, quietest_first, round_robin };
inline constexpr auto kStealingModes = names("none", "oldest_first", "quietest_first", "round_robin");

enum class VoiceMode { poly, mono, legato };
inline constexpr auto kVoiceModes = names("poly", "mono", "legato");

enum class NotePriority { last, low, high };
inline constexpr auto kNotePriorities = names("last", "low", "high");

enum class MpeZone { none, lower, upper };
inline constexpr auto kMpeZones = names("none", "lower", "upper");

enum class Waveform { sine, sawtooth, square, triangle, noise, wavetable };
inline constexpr auto kWaveforms = names("sine", "sawtooth", "square", "triangle", "noise", "wavetable");

enum class FilterMode { lowpass, highpass, bandpass, notch, ladder };
inline constexpr auto kFilterModes = names("lowpass", "highpass", "bandpass", "notch", "ladder");

enum class LfoShape { sine, sawtooth, square, triangle, sample_and_hold, smooth_random };
inline constexpr auto kLfoShapes =
    names("sine", "sawtooth", "square", "triangle", "sample_and_hold", "smooth_random");

enum class LfoTarget { none, pitch, filter_cutoff, wavetable_position, level, pan };
inline constexpr auto kLfoTargets =
    names("none", "pitch", "filter_cutoff", "wavetable_position", "level", "pan");

// clang-format off
enum class Source {
  none, amp_env, filter_env, pitch_env, lfo, lfo2, lfo3, lfo4,
  mseg1, mseg2, mseg3, mseg4, mseg5, mseg6, mseg7, mseg8,
  velocity, key, random, bend, mod_wheel, pressure, slide, follower, cc,
};
inline constexpr auto kSources = names(
    "none", "amp_env", "filter_env", "pitch_env", "lfo", "lfo2", "lfo3", "lfo4",
    "mseg1", "mseg2", "mseg3", "mseg4", "mseg5", "mseg6", "mseg7", "mseg8",
    "velocity", "key", "random", "bend", "mod_wheel", "pressure", "slide", "follower", "cc");
// clang-format on

inline constexpr Range kEnvelopeTime{0, 60, Curve::cubic};
inline constexpr Range kPitchOffset{-96, 96, Curve::cubic};
inline constexpr Range kHertzOffset{-20000, 20000, Curve::cubic};
inline constexpr Range kControllerNumber{0, 127};

inline constexpr std::array kTopRows{
    text("category", "What kind of sound this is, such as bass or pad."),
    text("description", "A sentence about the sound and how to play it."),
    number("level", Unit::decibels, kLevelRange, 0, "Level of the part."),
    number("pan", Unit::none, kBipolarRange, 0, "Place from left to right, at constant power."),
    number("pitch_bend_range", Unit::semitones, {0, 96, Curve::cubic}, 2,
           "Reach of the bend wheel, until the channel sets its own."),
    number("velocity_curve", Unit::none, kBipolarRange, 0,
           "Above 0 soft playing sounds louder, below 0 quieter. 0 is linear."),
};

inline constexpr std::array kPolyphonyRows{
    integer("max_voices", Unit::none, {1, kMaxVoices, Curve::exponential}, 16,
            "Most notes that sound at once."),
    choice("stealing_mode", kStealingModes, StealingMode::oldest_first,
           "Which held note gives way when no voice is free or releasing."),
    choice("mode", kVoiceModes, VoiceMode::poly,
           "Mono and legato play one note; legato restarts no envelope while a key is held."),
    choice("note_priority", kNotePriorities, NotePriority::last, "Which held key sounds in mono and legato."),
    number("glide", Unit::seconds, {0, 10, Curve::cubic}, 0, "Time to slide from the note before."),
};

inline constexpr std::array kMpeRows{
    choice("zone", kMpeZones, MpeZone::none, "The MPE zone of a device that sends no configuration message."),
    number("bend_range", Unit::semitones, {0, 96}, 48, "Reach of a note's own bend in that zone."),
};

inline constexpr std::array kTuningRows{
    text("scale", "A Scala scale (.scl) from the library. Empty is equal temperament."),
    text("keyboard_map", "A Scala keyboard map (.kbm) from the library. Empty puts degree 0 on key 60."),
};

inline constexpr std::array kVoiceRows{
    number("pitch", Unit::semitones, kPitchOffset, 0, "Pitch offset of the whole voice."),
    amount("key_tracking", 1, "How far the pitch follows the key. At 0 every key sounds key 60."),
};

inline constexpr std::array kOscillator1Rows{
    toggle("enabled", true, "Whether oscillator 1 is heard."),
};

inline constexpr std::array kOscillator2Rows{
    toggle("enabled", false, "Whether oscillator 2 is heard."),
    amount("mix", 0.5, "Fades from oscillator 1 to oscillator 2."),
    toggle("sync", false, "Restarts oscillator 2 with each cycle of oscillator 1."),
};

inline constexpr std::array kOscillatorRows{
    choice("waveform", kWaveforms, Waveform::sawtooth, "The wave."),
    text("table", "The wavetable: a library name, or a file relative to the patch."),
    integer("frame_size", Unit::none, {0, 16384}, 0, "Samples in a frame of the table's file. 0 finds out."),
    amount("position", 0, "Place in the wavetable, from its first frame to its last."),
    number("level", Unit::decibels, kLevelRange, 0, "Level of this oscillator."),
    integer("octave", Unit::none, {-4, 4}, 0, "Offset in octaves."),
    number("semitone", Unit::semitones, {-48, 48}, 0, "Offset in semitones."),
    number("detune_cents", Unit::cents, {-1200, 1200, Curve::cubic}, 0, "Offset in cents."),
    toggle("phase_reset", true, "Starts each note at the same phase. Off, the oscillator runs free."),
    amount("phase", 0, "Where in its cycle a note starts."),
    integer("unison/voices", Unit::none, {1, kMaxUnison}, 1, "Copies of the oscillator in each voice."),
    number("unison/detune_cents", Unit::cents, {0, 1200, Curve::cubic}, 20,
           "Distance from the lowest copy to the highest."),
    amount("unison/stereo_spread", 0, "How far the copies spread from left to right."),
    amount("unison/frame_spread", 0, "How much of the wavetable the copies spread over."),
    number("warp/bend", Unit::none, kBipolarRange, 0, "Hurries the first half of the cycle, or the second."),
    number("warp/pulse_width", Unit::none, {0.01F, 0.99F}, 0.5,
           "Share of the cycle that the wave's first half takes."),
    number("warp/squeeze", Unit::none, {0.01F, 1}, 1, "Share of the cycle that the whole wave takes."),
    number("warp/hard_sync", Unit::none, {1, 16}, 1,
           "Runs at this ratio, restarting with each cycle of the note."),
    number("warp/phase_modulation", Unit::none, {0, 4, Curve::cubic}, 0,
           "Cycles that the other oscillator moves the phase by."),
};

inline constexpr std::array kFmRows{
    toggle("enabled", false, "Plays the six operators in place of the oscillators."),
    integer("algorithm", Unit::none, {0, 32}, 1,
            "A classic algorithm, or 0 for each operator's own routing."),
    amount("feedback", 0, "Strength of the routing's feedback paths."),
};

constexpr auto operator_level_rows(float level) {
  return std::array{number("level", Unit::none, {0, 16, Curve::cubic}, level,
                           "Gain of a carrier; index of a modulator, in radians.")};
}
inline constexpr auto kFirstLevelRows = operator_level_rows(1);
inline constexpr auto kOtherLevelRows = operator_level_rows(0);

inline constexpr std::array kOperatorRows{
    number("ratio", Unit::none, {0.125, 32, Curve::exponential}, 1, "Frequency as a multiple of the note's."),
    number("detune_cents", Unit::cents, {-100, 100}, 0, "Offset in cents."),
    toggle("fixed", false, "Uses `frequency`, whatever the note."),
    number("frequency", Unit::hertz, {0.1F, 20000, Curve::exponential}, 440, "Frequency when fixed."),
    amount("feedback", 0, "How much the operator modulates itself."),
    toggle("to_output", false, "In algorithm 0: is a carrier."),
    toggle("to_operator1", false, "In algorithm 0: modulates operator 1."),
    toggle("to_operator2", false, "In algorithm 0: modulates operator 2."),
    toggle("to_operator3", false, "In algorithm 0: modulates operator 3."),
    toggle("to_operator4", false, "In algorithm 0: modulates operator 4."),
    toggle("to_operator5", false, "In algorithm 0: modulates operator 5."),
    toggle("to_operator6", false, "In algorithm 0: modulates operator 6."),
};

constexpr auto envelope_rows(float attack, float decay, float sustain, float release, float velocity) {
  return std::array{
      number("attack", Unit::seconds, kEnvelopeTime, attack, "Time to reach the peak."),
      number("decay", Unit::seconds, kEnvelopeTime, decay, "Time from the peak to the sustain level."),
      amount("sustain", sustain, "Level while the key is held, as a share of the peak."),
      number("release", Unit::seconds, kEnvelopeTime, release, "Time to die away after the key is let go."),
      number("curve", Unit::none, kBipolarRange, 0,
             "Above 0 each segment starts fast, below 0 slowly. 0 is linear."),
      amount("velocity", velocity, "How far velocity scales the peak."),
  };
}
inline constexpr auto kAmpEnvelopeRows = envelope_rows(0.01F, 0.1F, 0.7F, 0.3F, 1);
inline constexpr auto kFilterEnvelopeRows = envelope_rows(0.01F, 0.1F, 0.7F, 0.3F, 0);
inline constexpr auto kPitchEnvelopeRows = envelope_rows(0.01F, 0.1F, 0.7F, 0.3F, 0);
inline constexpr auto kOperatorEnvelopeRows = envelope_rows(0, 0.1F, 1, 60, 0);

inline constexpr std::array kPitchDepthRows{
    number("depth", Unit::semitones, kPitchOffset, 0, "Pitch offset at the envelope's peak."),
};

inline constexpr std::array kFilterRows{
    toggle("enabled", true, "Whether the drive and the filter act."),
    choice("mode", kFilterModes, FilterMode::lowpass,
           "The response. The ladder is a saturating 24 dB low-pass."),
    integer("slope", Unit::db_per_octave, {12, 24}, 12, "Steepness: 12 or 24.", 12),
    number("cutoff", Unit::hertz, kAudibleRange, 8000, "Cutoff frequency."),
    amount("resonance", 0, "0 is flat; 1 rings almost for ever."),
    number("env_depth", Unit::hertz, kHertzOffset, 0, "Added to the cutoff at the filter envelope's peak."),
    number("key_tracking", Unit::none, {-2, 2}, 0,
           "Octaves that the cutoff moves for each octave from key 60."),
    number("drive", Unit::decibels, {0, 48}, 0, "Gain into a soft clip before the filter. 0 is clean."),
};

inline constexpr std::array kLfoRows{
    toggle("enabled", false, "Whether the LFO runs."),
    choice("waveform", kLfoShapes, LfoShape::sine, "The shape, from -1 to 1."),
    number("frequency", Unit::hertz, {0.01F, 200, Curve::exponential}, 5, "Rate when not synced."),
    toggle("tempo_sync", false, "Takes the rate from `beats`."),
    number("beats", Unit::beats, {0.03125, 128, Curve::exponential}, 1, "Length of a cycle when synced."),
    toggle("shared", false, "One free-running LFO for all voices. Off, each note starts its own."),
    amount("phase", 0, "Offset in the cycle."),
    number("fade_in", Unit::seconds, {0, 20, Curve::cubic}, 0,
           "Time that a note takes to reach the full depth."),
};

inline constexpr std::array kLfoDestinationRows{
    choice("target", kLfoTargets, LfoTarget::none, "What the LFO moves."),
    number("depth", Unit::none, kHertzOffset, 0,
           "Reach: semitones of pitch, Hz of cutoff, dB of level, else 0..1."),
};

inline constexpr std::array kMsegRows{
    text("points", "Points of time, value (-1..1) and an optional curve (-1..1).", Kind::points),
    toggle("loop", false, "Repeats: up to the sustain point while the key is held, or else the whole."),
    integer("sustain_point", Unit::none, {0, kMaxMsegPoints}, 0,
            "The point at which a held key waits. 0 is none."),
    toggle("tempo_sync", false, "Counts the times in beats, not seconds."),
    number("speed", Unit::none, {0.01F, 100, Curve::exponential}, 1, "Multiplies the pace."),
};

inline constexpr std::array kFollowerRows{
    number("attack", Unit::seconds, {0.001F, 10, Curve::exponential}, 0.01F, "Time constant of a rise."),
    number("release", Unit::seconds, {0.001F, 10, Curve::exponential}, 0.2F, "Time constant of a fall."),
};

inline constexpr std::array kMatrixRows{
    choice("source", kSources, Source::none, "What modulates."),
    text("target", "The parameter that it moves, such as voice/filter/cutoff.", Kind::target),
    number("depth", Unit::none, {-1200, 1200, Curve::cubic}, 0,
           "Reach, in the target's unit; in octaves for frequencies, times and ratios."),
    number("curve", Unit::none, kBipolarRange, 0, "Above 0 small values count for more, below 0 for less."),
    choice("via", kSources, Source::none, "A second source that scales the depth."),
    integer("cc", Unit::none, kControllerNumber, 0, "The controller, when the source is cc."),
    integer("via_cc", Unit::none, kControllerNumber, 0, "The controller, when via is cc."),
};

inline constexpr Section<kTopRows> top{""};
inline constexpr Section<kPolyphonyRows> polyphony{"polyphony", 1, top.end()};
inline constexpr Section<kMpeRows> mpe{"mpe", 1, polyphony.end()};
inline constexpr Section<kTuningRows> tuning{"tuning", 1, mpe.end()};
inline constexpr Section<kVoiceRows> voice{"voice", 1, tuning.end()};
inline constexpr Section<kOscillator1Rows> oscillator1{"voice/oscillator1", 1, voice.end()};
inline constexpr Section<kOscillator2Rows> oscillator2{"voice/oscillator2", 1, oscillator1.end()};
inline constexpr Section<kOscillatorRows> oscillator{"voice/oscillator{1,2}", kOscillators,
                                                     oscillator2.end()};
inline constexpr Section<kFilterRows> filter{"voice/filter", 1, oscillator.end()};
inline constexpr Section<kFmRows> fm{"voice/fm", 1, filter.end()};
// The six levels lie side by side and differ only in defaults, so `operator_level` reaches any of them.
inline constexpr Section<kFirstLevelRows> operator_level{"voice/fm/operator1", 1, fm.end()};
inline constexpr Section<kOtherLevelRows> other_levels{"voice/fm/operator{2..6}", kOperators - 1,
                                                       operator_level.end()};
inline constexpr Section<kOperatorRows> fm_operator{"voice/fm/operator{1..6}", kOperators,
                                                    other_levels.end()};
// Likewise `envelope` reaches any of the nine envelopes.
inline constexpr Section<kAmpEnvelopeRows> envelope{"voice/amp_env", 1, fm_operator.end()};
inline constexpr Section<kFilterEnvelopeRows> filter_envelope{"voice/filter_env", 1, envelope.end()};
inline constexpr Section<kPitchEnvelopeRows> pitch_envelope{"voice/pitch_env", 1, filter_envelope.end()};
inline constexpr Section<kOperatorEnvelopeRows> operator_envelope{"voice/fm/operator{1..6}/env", kOperators,
                                                                  pitch_envelope.end()};
inline constexpr Section<kPitchDepthRows> pitch_depth{"voice/pitch_env", 1, operator_envelope.end()};
inline constexpr Section<kLfoRows> lfo{"voice/lfo{,2,3,4}", kLfos, pitch_depth.end()};
inline constexpr Section<kLfoDestinationRows> lfo_destination{"voice/lfo{,2,3,4}/destinations/{1..4}",
                                                              (kLfos * kLfoDestinations), lfo.end()};
inline constexpr Section<kMsegRows> mseg{"voice/mseg{1..8}", kMsegs, lfo_destination.end()};
inline constexpr Section<kFollowerRows> follower{"voice/follower", 1, mseg.end()};
inline constexpr Section<kMatrixRows> matrix{"voice/matrix/{1..64}", kMatrixRoutes, follower.end()};

inline constexpr std::size_t kParameterCount = matrix.end();

inline constexpr auto kSections = std::to_array<SectionLayout>({
    top,
    polyphony,
    mpe,
    tuning,
    voice,
    oscillator1,
    oscillator2,
    oscillator,
    filter,
    fm,
    operator_level,
    other_levels,
    fm_operator,
    envelope,
    filter_envelope,
    pitch_envelope,
    operator_envelope,
    pitch_depth,
    lfo,
    lfo_destination,
    mseg,
    follower,
    matrix,
});

/// Whether the matrix can move a continuous parameter: all that a voice reads while it sounds.
constexpr bool is_voice_parameter(ParamId id) {
  const bool read_once = id == oscillator(0, "phase") || id == oscillator(1, "phase");
  const bool of_the_part = id >= follower.first && id < follower.end();
  return id == top("level") || id == top("pan") || (id >= voice.first && !read_once && !of_the_part);
}

}  // namespace carillon::model::patch
