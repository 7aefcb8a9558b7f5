#include "engine/listening.h"

namespace carillon::test {
namespace {

/// A cosine so slow that it stays at its crest, so the output is the envelope.
SettingList steady(const SettingList& more) {
  return bare("sine") +
         SettingList{{"voice/oscillator1/phase", 0.25},
                     {"voice/pitch", -96},
                     {"voice/oscillator1/octave", -4},
                     {"voice/oscillator1/semitone", -48}} +
         more;
}

SettingList adsr(double attack, double decay, double sustain, double release) {
  return {{"voice/amp_env/attack", attack},
          {"voice/amp_env/decay", decay},
          {"voice/amp_env/sustain", sustain},
          {"voice/amp_env/release", release}};
}

TEST(Envelope, ANoteWithNoAttackStartsAndStopsOnItsFrames) {
  for (const int period : {1, 17, 64, 1024}) {
    for (const int frame : {0, 1, 31, 32, 45, 1023, 1500}) {
      Rig rig(steady({}), {.period = period});
      rig.note_on(0, 127, frame);
      rig.note_on(0, 0, frame + 101);
      const auto samples = rig.run_frames(2000).left;
      EXPECT_EQ(first_sound(samples), frame);
      EXPECT_EQ(last_sound(samples), frame + 100);
      EXPECT_NEAR(samples[frame], kFullVoice, 1e-5);
    }
  }
}

TEST(Envelope, EachSegmentIsAStraightLineExactToTheFrameAtAnyRateAndPeriod) {
  for (const auto& [rate, period] : {std::pair(48000, 104), {44100, 16}, {96000, 4096}}) {
    const double attack = std::round(0.0101 * rate);
    const double decay = std::round(0.0203 * rate);
    const double release = std::round(0.0307 * rate);
    Rig rig(steady(adsr(0.0101, 0.0203, 0.4, 0.0307)), {rate, period});
    rig.note_on(0, 127, 7);
    rig.note_on(0, 0, 4007);
    const auto samples = rig.run_frames(8000).left;
    for (int age = 0; age + 7 < 8000; ++age) {
      const double held = age < attack ? age / attack : std::max(0.4, 1 - 0.6 * (age - attack) / decay);
      const double expected = held * std::clamp(1 - (age - 4000) / release, 0.0, 1.0);
      ASSERT_NEAR(samples[age + 7] / kFullVoice, expected, 2e-5) << age << " at " << rate;
    }
  }
}

TEST(Envelope, ReleaseAndANewAttackStartFromThePresentLevel) {
  Rig rig(steady(adsr(0.1, 0, 1, 0.1)));
  rig.note_on(0);
  rig.note_on(0, 0, 2400);
  rig.note_on(0, 127, 4800);
  const auto samples = rig.run(0.25).left;
  for (const auto& [frame, level] : {std::pair(2400, 0.5), {4800, 0.25}, {7200, 0.625}, {9600, 1.0}})
    EXPECT_NEAR(samples[frame] / kFullVoice, level, 1e-4) << frame;
}

TEST(Envelope, ACurveBendsASegmentAndKeepsItsEnds) {
  for (const double curve : {-0.5, 0.5}) {
    Rig rig(steady(adsr(0.1, 0, 1, 0) + SettingList{{"voice/amp_env/curve", curve}}));
    rig.note_on(0);
    const auto samples = rig.run(0.11).left;
    EXPECT_GT((samples[2400] / kFullVoice - 0.5) / curve, 0.5);
    EXPECT_NEAR(samples[4800], kFullVoice, 1e-5);
  }
}

TEST(Envelope, ThePitchEnvelopeIsInSemitones) {
  Rig rig(bare("sine") + SettingList{{"voice/pitch_env/depth", 12},
                                     {"voice/pitch_env/decay", 0},
                                     {"voice/pitch_env/sustain", 0.5}});
  rig.note_on(60);
  EXPECT_NEAR(cents_from(rig, 66), 0, 0.1);
}

TEST(Level, VelocityVolumeExpressionAndPanFollowTheirLaws) {
  const auto levels = [](const SettingList& settings, std::string_view hex) {
    Rig rig(steady(settings));
    rig.play(hex);
    const Recording sound = rig.run(0.01);
    return std::pair(sound.left.back() / kFullVoice, sound.right.back() / kFullVoice);
  };
  EXPECT_NEAR(levels({}, "90 00 7F").second, 1, 1e-5);
  EXPECT_NEAR(levels({}, "90 00 40").first, 64.0 / 127, 1e-5);
  EXPECT_GT(levels({{"velocity_curve", 0.5}}, "90 00 40").first, 0.7);
  EXPECT_LT(levels({{"velocity_curve", -0.5}}, "90 00 40").first, 0.3);
  EXPECT_NEAR(to_db(levels({{"level", -6}}, "90 00 7F").first), -6, 1e-3);
  EXPECT_NEAR(to_db(levels({}, "B0 07 40, 90 00 7F, B0 0B 20").first), 40 * std::log10(64.0 / 127 * 32 / 127),
              1e-3);
  const auto [left, right] = levels({{"pan", 0.5}}, "90 00 7F");
  EXPECT_NEAR(left * left + right * right, 2, 1e-4);
  EXPECT_NEAR(left / right, std::tan(pi / 8), 1e-4);
  EXPECT_NEAR(levels({}, "B0 0A 00, 90 00 7F").second, 0, 1e-5);
}

}  // namespace
}  // namespace carillon::test
