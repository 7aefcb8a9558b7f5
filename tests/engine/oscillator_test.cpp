#include "engine/listening.h"

namespace carillon::test {
namespace {

std::vector<float> one_note(Rig& rig, int key, double seconds) {
  rig.note_on(key);
  rig.run_frames(64);
  std::vector<float> samples = rig.run(seconds).left;
  rig.note_on(key, 0);
  rig.run_frames(64);
  return samples;
}

TEST(Oscillator, EveryKeyIsInTuneWithinATenthOfACentAtEachRate) {
  for (const int rate : {44100, 48000, 96000}) {
    Rig rig(bare("sine"), {.sample_rate = rate});
    for (int key = 21; key <= 108; ++key) {
      const auto samples = one_note(rig, key, std::max(0.05, 16 / key_hz(key)));
      EXPECT_NEAR(cents(pitch_hz(samples, rate), key_hz(key)), 0, 0.1) << key << " at " << rate;
    }
  }
}

TEST(Oscillator, SawAndSquareKeepAliasesEightyDecibelsDownAndHarmonicsWithinThree) {
  for (const bool square : {false, true}) {
    Rig rig(bare(square ? "square" : "sawtooth"));
    for (int key = 36; key <= 108; ++key) {
      const double hz = key_hz(key);
      const auto samples = one_note(rig, key, std::max(0.15, 40 / hz));
      const double ideal = kFullVoice * (square ? 4 : 2) / pi;
      const Partial alias = strongest_non_harmonic(samples, hz);
      EXPECT_LE(to_db(alias.amplitude / amplitude_at(samples, hz)), -80)
          << key << " at " << alias.hz << " Hz";

      // Two cycles or a few more are too short to tell harmonics apart, so the note is cut to eight.
      const Samples shorter = Samples(samples).first(static_cast<std::size_t>(8 * 48000 / hz));
      for (int harmonic = 1; harmonic * hz <= 16000; harmonic += square ? 2 : 1)
        ASSERT_NEAR(to_db(amplitude_at(shorter, harmonic * hz) * harmonic / ideal), 0, 3)
            << key << " " << harmonic;
    }
  }
}

TEST(Oscillator, ATriangleHasOddHarmonicsFallingByTheSquare) {
  Rig rig(bare("triangle"));
  const auto samples = one_note(rig, 69, 0.1);
  EXPECT_NEAR(amplitude_at(samples, 440), kFullVoice * 8 / (pi * pi), 1e-3);
  EXPECT_NEAR(amplitude_at(samples, 440) / amplitude_at(samples, 1320), 9, 0.1);
  EXPECT_LT(amplitude_at(samples, 880), 1e-5);
}

TEST(Oscillator, NoiseIsWhiteAndDiffersFromVoiceToVoice) {
  Rig rig(bare("noise"));
  const auto alone = one_note(rig, 60, 0.5);
  EXPECT_NEAR(centroid_hz(alone), 12000, 500);
  rig.play("90 3C 7F, 90 3D 7F");
  EXPECT_NEAR(rms(rig.run(0.5).left) / rms(alone), std::sqrt(2), 0.05);
}

TEST(Oscillator, OctaveSemitoneAndCentsAddUp) {
  Rig rig(bare("sine") + SettingList{{"voice/oscillator1/octave", -1},
                                     {"voice/oscillator1/semitone", 7},
                                     {"voice/oscillator1/detune_cents", 25}});
  rig.note_on(69);
  EXPECT_NEAR(cents_from(rig, 64.25), 0, 0.1);
}

TEST(Oscillator, MixFadesFromTheFirstToTheSecond) {
  Rig rig(bare("sine") + SettingList{{"voice/oscillator2/enabled", 1},
                                     {"voice/oscillator2/waveform", "sine"},
                                     {"voice/oscillator2/octave", 1},
                                     {"voice/oscillator2/mix", 0.25}});
  const auto samples = one_note(rig, 69, 0.1);
  EXPECT_NEAR(amplitude_at(samples, 440), 0.75 * kFullVoice, 1e-4);
  EXPECT_NEAR(amplitude_at(samples, 880), 0.25 * kFullVoice, 1e-4);
}

TEST(Oscillator, NotesStartAlikeUnlessItRunsFree) {
  for (const int reset : {0, 1}) {
    Rig rig(bare("sine") + SettingList{{"voice/oscillator1/phase_reset", reset}});
    const auto first = one_note(rig, 69, 0.01);
    EXPECT_EQ(largest_difference(first, one_note(rig, 69, 0.01)) < 1e-6, reset == 1);
  }
}

TEST(Oscillator, PositionBlendsTwoNeighbouringFrames) {
  Rig rig(bare("wavetable"));
  rig.add_table("steps", sine_frames({{1, 1}, {2, 1}, {3, 1}}));
  rig.set({{"voice/oscillator1/table", "steps"}, {"voice/oscillator1/position", 0.625}});
  auto samples = one_note(rig, 69, 0.1);
  EXPECT_LT(amplitude_at(samples, 440), 1e-5);
  EXPECT_NEAR(amplitude_at(samples, 880), 0.75 * kFullVoice, 1e-4);
  EXPECT_NEAR(amplitude_at(samples, 1320), 0.25 * kFullVoice, 1e-4);
  rig.set({{"voice/oscillator1/position", 1}});
  samples = one_note(rig, 69, 0.1);
  EXPECT_NEAR(amplitude_at(samples, 1320), kFullVoice, 1e-4);
}

TEST(Unison, CopiesSpanTheDetuneAndKeepThePowerOfOne) {
  Rig rig(bare("sine") + SettingList{{"voice/oscillator1/unison/voices", 5},
                                     {"voice/oscillator1/unison/detune_cents", 200}});
  const auto samples = one_note(rig, 81, 0.5);
  for (const double key : {80.0, 80.5, 81.0, 81.5, 82.0})
    EXPECT_NEAR(amplitude_at(samples, key_hz(key)), kFullVoice / std::sqrt(5), 1e-3) << key;
}

TEST(Unison, FullSpreadsPutTheOuterCopiesOnTheirOwnSideAndFrame) {
  Rig rig(bare("wavetable"));
  rig.add_table("steps", sine_frames({{1, 1}, {3, 1}}));
  rig.set({{"voice/oscillator1/table", "steps"},
           {"voice/oscillator1/position", 0.5},
           {"voice/oscillator1/unison/voices", 2},
           {"voice/oscillator1/unison/detune_cents", 0},
           {"voice/oscillator1/unison/stereo_spread", 1},
           {"voice/oscillator1/unison/frame_spread", 1}});
  rig.note_on(69);
  const Recording sound = rig.run(0.1);
  EXPECT_NEAR(amplitude_at(sound.left, 440), kFullVoice, 1e-3);
  EXPECT_LT(amplitude_at(sound.left, 1320), 1e-4);
  EXPECT_NEAR(amplitude_at(sound.right, 1320), kFullVoice, 1e-3);
  EXPECT_LT(amplitude_at(sound.right, 440), 1e-4);
}

}  // namespace
}  // namespace carillon::test
