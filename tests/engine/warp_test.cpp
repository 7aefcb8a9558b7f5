#include <functional>

#include "engine/listening.h"

namespace carillon::test {
namespace {

double sine_of(double cycles) { return std::sin(2 * pi * cycles); }
double two_lines(double p, double x, double y) { return p < x ? p * y / x : y + (p - x) * (1 - y) / (1 - x); }

struct WarpCase {
  const char* name;
  SettingList settings;
  std::function<double(double)> sample_at;  ///< Of a sine, at a phase of the note.
  double worst_sine_alias_db;
  double worst_saw_alias_db;
};

/// The aliasing is that of docs/sound-design.md.
std::vector<WarpCase> warp_cases() {
  const std::string warp = "voice/oscillator1/warp/";
  return {
      {"bend", {{warp + "bend", 0.5}}, [](double p) { return sine_of(two_lines(p, 0.5, 0.75)); }, -55, -35},
      {"pulse width",
       {{warp + "pulse_width", 0.25}},
       [](double p) { return sine_of(two_lines(p, 0.25, 0.5)); },
       -49,
       -36},
      {"squeeze",
       {{warp + "squeeze", 0.5}},
       [](double p) { return sine_of(std::min(2 * p, 1.0)); },
       -41,
       -25},
      {"hard sync", {{warp + "hard_sync", 2.37}}, [](double p) { return sine_of(2.37 * p); }, -68, -46},
      {"phase modulation",
       {{warp + "phase_modulation", 0.25},
        {"voice/oscillator2/waveform", "sine"},
        {"voice/oscillator2/octave", 1}},
       [](double p) { return sine_of(p + 0.25 * sine_of(2 * p)); },
       -91,
       -37},
      {"oscillator sync",
       {{"voice/oscillator2/enabled", 1},
        {"voice/oscillator2/mix", 1},
        {"voice/oscillator2/sync", 1},
        {"voice/oscillator2/semitone", 15}},
       [](double p) { return sine_of(std::exp2(1.25) * p); },
       -68,
       -45},
  };
}

SettingList both(const char* waveform) {
  return bare(waveform) + SettingList{{"voice/oscillator2/waveform", waveform}};
}

TEST(Warp, EachReadsThePhaseThatItsFormulaGives) {
  for (const WarpCase& each : warp_cases()) {
    Rig rig(both("sine") + each.settings);
    rig.note_on(45);
    const auto samples = rig.run(0.05).left;
    for (std::size_t frame = 0; frame < samples.size(); ++frame) {
      const double phase = std::fmod(frame * 110.0 / 48000, 1);
      const bool smoothed_restart = phase < 0.01 || phase > 0.99;
      if (!smoothed_restart)
        ASSERT_NEAR(samples[frame], kFullVoice * each.sample_at(phase), 1e-4) << each.name;
    }
  }
}

TEST(Warp, ANeutralSettingChangesNothingEvenWhileItIsInUse) {
  Rig plain(bare("sine"));
  plain.note_on(57);
  const auto expected = plain.run(0.05).left;
  for (const char* name : {"bend", "pulse_width", "squeeze", "hard_sync", "phase_modulation"}) {
    Rig rig(bare("sine") +
            matrix_route("mod_wheel", (std::string("voice/oscillator1/warp/") + name).c_str(), 0.1));
    rig.note_on(57);
    EXPECT_LT(largest_difference(rig.run(0.05).left, expected), 1e-5) << name;
  }
}

double worst_alias_db(const SettingList& settings) {
  Rig rig(settings);
  double worst = -200;
  for (int key = 36; key <= 96; key += 6) {
    rig.play("B0 78 00");
    rig.note_on(key);
    const auto samples = settled(rig, std::max(0.15, 40 / key_hz(key)));
    const double alias = strongest_non_harmonic(samples, key_hz(key)).amplitude;
    worst = std::max(worst, to_db(alias / (std::sqrt(2) * rms(samples))));
  }
  return worst;
}

TEST(Warp, AliasingIsNoWorseThanTheManualStates) {
  for (const WarpCase& each : warp_cases()) {
    const double sine_db = worst_alias_db(both("sine") + each.settings);
    const double saw_db = worst_alias_db(both("sawtooth") + each.settings);
    std::printf("%-18s sine %6.1f dB, sawtooth %6.1f dB\n", each.name, sine_db, saw_db);
    EXPECT_LE(sine_db, each.worst_sine_alias_db) << each.name;
    EXPECT_LE(saw_db, each.worst_saw_alias_db) << each.name;
  }
}

TEST(Warp, APulseOfAnyWidthIsAsCleanAsTheSquare) {
  const SettingList pulse = bare("square") + SettingList{{"voice/oscillator1/warp/pulse_width", 0.25}};
  EXPECT_LE(worst_alias_db(pulse), -80);
  Rig rig(pulse);
  rig.note_on(45);
  const auto samples = rig.run(1).left;
  EXPECT_NEAR(std::count_if(samples.begin(), samples.end(), [](float sample) { return sample > 0; }), 12000,
              120);
}

}  // namespace
}  // namespace carillon::test
