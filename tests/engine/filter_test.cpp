#include "engine/listening.h"

namespace carillon::test {
namespace {

SettingList filtered(const char* mode, int slope, double cutoff) {
  return bare("sine") + SettingList{{"voice/filter/enabled", 1},
                                    {"voice/filter/mode", mode},
                                    {"voice/filter/slope", slope},
                                    {"voice/filter/cutoff", cutoff}};
}

/// The filter's gain for a sine of `hz`, played on `key`.
double gain_db(const SettingList& settings, double hz, int key = 69, int rate = 48000) {
  Rig rig(settings + SettingList{{"voice/pitch", cents(hz, key_hz(key)) / 100}}, {.sample_rate = rate});
  rig.note_on(key);
  rig.run(0.2);
  return to_db(amplitude_at(rig.run(0.15).left, hz, rate) / kFullVoice);
}

TEST(VoiceFilter, IsThreeDecibelsDownWithinTwoPercentOfItsCutoff) {
  for (const auto& [mode, slope] :
       {std::pair("lowpass", 12), {"lowpass", 24}, {"highpass", 12}, {"highpass", 24}, {"ladder", 24}}) {
    for (const double cutoff : {100, 1000, 15000}) {
      const double toward_pass = std::string_view(mode) == "highpass" ? 1.02 : 0.98;
      EXPECT_GT(gain_db(filtered(mode, slope, cutoff), cutoff * toward_pass), -3.01)
          << mode << slope << cutoff;
      EXPECT_LT(gain_db(filtered(mode, slope, cutoff), cutoff * (2 - toward_pass)), -3.01)
          << mode << slope << cutoff;
    }
  }
}

TEST(VoiceFilter, HasTheButterworthSlope) {
  EXPECT_NEAR(gain_db(filtered("lowpass", 12, 200), 800), -24.1, 0.2);
  EXPECT_NEAR(gain_db(filtered("lowpass", 24, 200), 800), -48.2, 0.2);
  EXPECT_NEAR(gain_db(filtered("highpass", 12, 800), 200), -24.1, 0.2);
  EXPECT_NEAR(gain_db(filtered("highpass", 24, 800), 200), -48.2, 0.2);
  EXPECT_NEAR(gain_db(filtered("ladder", 24, 50), 1000) - gain_db(filtered("ladder", 24, 50), 2000), 24, 0.5);
}

TEST(VoiceFilter, BandPassAndNotchMeetAtTheCutoff) {
  for (const int slope : {12, 24}) {
    EXPECT_NEAR(gain_db(filtered("bandpass", slope, 1000), 1000), 0, 0.05);
    EXPECT_LT(gain_db(filtered("bandpass", slope, 1000), 125), -slope);
    EXPECT_LT(gain_db(filtered("notch", slope, 1000), 1000), -60);
    EXPECT_NEAR(gain_db(filtered("notch", slope, 1000), 125), 0, 0.5);
  }
}

TEST(VoiceFilter, FullResonanceRingsOnAtTheCutoffAndStillDies) {
  for (const char* mode : {"lowpass", "ladder"}) {
    Rig rig(filtered(mode, 12, 1000) +
            SettingList{{"voice/filter/resonance", 1}, {"voice/oscillator1/waveform", "noise"}});
    rig.note_on(69);
    rig.run(0.1);
    rig.set({{"voice/oscillator1/level", -96}});
    const auto ringing = settled(rig, 0.1);
    EXPECT_NEAR(pitch_hz(ringing), 1000, 10) << mode;
    EXPECT_GT(peak(ringing), 0.01) << mode;
    rig.run(3);
    EXPECT_LT(peak(rig.run(0.1).left), 1e-4) << mode;
  }
}

TEST(VoiceFilter, TrackingAndTheEnvelopeMoveTheCutoff) {
  const SettingList base = filtered("lowpass", 12, 1000);
  EXPECT_NEAR(gain_db(base + SettingList{{"voice/filter/key_tracking", 0.5}}, 2000, 84), -3.01, 0.05);
  EXPECT_NEAR(gain_db(base + SettingList{{"voice/filter/env_depth", 2000}}, 1000 + 0.7 * 2000), -3.01, 0.05);
  EXPECT_NEAR(gain_db(filtered("lowpass", 12, 20000) + SettingList{{"voice/filter/key_tracking", 2}}, 5000,
                      127, 22050),
              0, 0.05);
}

TEST(Drive, IsLinearAtZeroAndComesInSmoothly) {
  const auto third_harmonic = [](double drive) {
    Rig rig(filtered("lowpass", 12, 20000) + SettingList{{"voice/filter/drive", drive}});
    rig.note_on(69);
    const auto samples = settled(rig);
    return to_db(amplitude_at(samples, 1320) / amplitude_at(samples, 440));
  };
  EXPECT_LT(third_harmonic(0), -120);
  EXPECT_LT(third_harmonic(0.01), -70);
  EXPECT_NEAR(third_harmonic(40), to_db(1.0 / 3), 0.5);
}

TEST(VoiceFilter, WildJumpsAtFullResonanceLeaveTheOutputFiniteAndTheSoundComesBack) {
  for (const char* mode : {"lowpass", "highpass", "bandpass", "notch", "ladder"}) {
    Rig rig(filtered(mode, 24, 20) +
            SettingList{{"voice/oscillator1/waveform", "sawtooth"},
                        {"voice/filter/resonance", 1},
                        {"voice/filter/env_depth", 20000},
                        {"voice/filter_env/attack", 0},
                        {"voice/filter_env/decay", 0},
                        {"voice/lfo/enabled", 1},
                        {"voice/lfo/waveform", "square"},
                        {"voice/lfo/frequency", 200}} +
            matrix_route("lfo", "voice/filter/cutoff", 10));
    rig.play("90 7F 7F, 90 18 7F");
    for (int block = 0; block < 300; ++block) {
      rig.set({{"voice/filter/cutoff", block % 2 == 0 ? 20000 : 20}});
      ASSERT_LT(peak(rig.run_frames(64).left), 100) << mode;
    }
    EXPECT_ANY_THROW(rig.set({{"voice/filter/cutoff", std::nan("")}}));
    EXPECT_ANY_THROW(rig.set({{"voice/filter/cutoff", HUGE_VAL}}));
    rig.load(bare("sine"));
    rig.play("80 7F 00, 80 18 00, 90 45 7F");
    EXPECT_NEAR(peak(settled(rig)), kFullVoice, 1e-3) << mode;
    EXPECT_EQ(rig.engine.statistics().block_resets, 0U) << mode;
  }
}

}  // namespace
}  // namespace carillon::test
