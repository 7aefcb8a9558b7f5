#include "engine/listening.h"

namespace carillon::test {
namespace {

std::string op(int number, const char* key) {
  return "voice/fm/operator" + std::to_string(number) + "/" + key;
}

SettingList fm(int algorithm) {
  return bare("sine") + SettingList{{"voice/fm/enabled", 1}, {"voice/fm/algorithm", algorithm}};
}

std::vector<float> fm_note(const SettingList& settings, int key = 69) {
  Rig rig(settings);
  rig.note_on(key);
  return rig.run(0.1).left;
}

TEST(Fm, SidebandsHaveTheBesselAmplitudesWithinADecibel) {
  for (const double index : {1, 2, 5}) {
    const auto samples = fm_note(fm(1) + SettingList{{op(1, "ratio"), 16}, {op(2, "level"), index}});
    for (int order = -7; order <= 7; ++order) {
      const double expected = kFullVoice * std::abs(std::cyl_bessel_j(std::abs(order), index));
      if (expected < 1e-4) continue;
      EXPECT_NEAR(to_db(amplitude_at(samples, 440.0 * (16 + order)) / expected), 0, 1)
          << index << " " << order;
    }
  }
}

TEST(Fm, EachClassicAlgorithmHasItsCarriers) {
  constexpr std::array kCarriers{"13",    "13",  "14",  "14",  "135",  "135",  "13",    "13",
                                 "13",    "14",  "14",  "13",  "13",   "13",   "13",    "1",
                                 "1",     "1",   "145", "124", "1245", "1345", "1245",  "12345",
                                 "12345", "124", "124", "136", "1235", "1236", "12345", "123456"};
  Rig rig(fm(1) + SettingList{{op(1, "level"), 0}});
  for (int algorithm = 1; algorithm <= 32; ++algorithm) {
    std::string heard;
    for (int number = 1; number <= 6; ++number) {
      rig.set({{"voice/fm/algorithm", algorithm}, {op(number, "level"), 1}});
      rig.play("90 45 7F");
      if (peak(rig.run_frames(64).left) > 0.1) heard += std::to_string(number);
      rig.play("80 45 00");
      rig.run_frames(64);
      rig.set({{op(number, "level"), 0}});
    }
    EXPECT_EQ(heard, kCarriers[algorithm - 1]) << algorithm;
  }
}

TEST(Fm, FreeRoutingCanBuildAClassicAlgorithm) {
  const SettingList levels{
      {op(2, "level"), 2}, {op(3, "level"), 0.5}, {op(3, "ratio"), 3}, {op(4, "level"), 1}};
  const SettingList wires{{op(1, "to_output"), 1},
                          {op(2, "to_operator1"), 1},
                          {op(3, "to_output"), 1},
                          {op(4, "to_operator3"), 1}};
  const auto classic = fm_note(fm(5) + levels);
  EXPECT_GT(rms(classic), 0.1);
  EXPECT_EQ(fm_note(fm(0) + levels + wires), classic);
}

TEST(Fm, AFixedOperatorIgnoresTheKey) {
  EXPECT_NEAR(pitch_hz(fm_note(fm(1) + SettingList{{op(1, "fixed"), 1}, {op(1, "frequency"), 1234}}, 40)),
              1234, 0.01);
}

TEST(Fm, FeedbackTurnsASineTowardASawtooth) {
  const auto own = fm_note(fm(32) + SettingList{{op(1, "feedback"), 0.5}});
  EXPECT_NEAR(amplitude_at(own, 880) / amplitude_at(own, 440), 0.4, 0.03);
  const auto routed =
      fm_note(fm(32) + SettingList{{op(1, "level"), 0}, {op(6, "level"), 1}, {"voice/fm/feedback", 0.5}});
  EXPECT_LT(largest_difference(routed, own), 1e-5);
}

TEST(Fm, ALoopThroughThreeOperatorsFeedsBackAndCanBeTurnedUpMidNote) {
  const SettingList stack =
      fm(4) + SettingList{{op(1, "level"), 0}, {op(4, "level"), 1}, {op(5, "level"), 1}, {op(6, "level"), 1}};
  const auto open = fm_note(stack);
  EXPECT_LT(largest_difference(fm_note(stack + SettingList{{"voice/fm/feedback", 1e-6}}), open), 1e-5);
  Rig rig(stack);
  rig.note_on(69);
  rig.run(0.05);
  rig.set({{"voice/fm/feedback", 0.3}});
  rig.run(0.05);
  const double brightness = centroid_hz(fm_note(stack + SettingList{{"voice/fm/feedback", 0.3}}));
  EXPECT_NEAR(centroid_hz(rig.run(0.1).left), brightness, 5);
  EXPECT_GT(std::abs(brightness - centroid_hz(open)), 50);
}

TEST(Fm, AnOperatorsEnvelopeAndVelocityScaleIt) {
  Rig rig(fm(1) + SettingList{{"voice/amp_env/velocity", 0},
                              {op(1, "env/velocity"), 1},
                              {op(1, "env/decay"), 0.01},
                              {op(1, "env/sustain"), 0.5}});
  rig.note_on(69, 64);
  EXPECT_NEAR(peak(settled(rig)), kFullVoice * 0.5 * 64 / 127, 1e-4);
}

}  // namespace
}  // namespace carillon::test
