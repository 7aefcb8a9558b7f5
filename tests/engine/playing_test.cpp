#include <gmock/gmock.h>

#include <functional>

#include "engine/listening.h"

namespace carillon::test {
namespace {

bool sounds(Rig& rig) { return peak(settled(rig, 0.02)) > 0.1; }

TEST(Playing, ThePedalHoldsANoteThroughAllNotesOffUntilItIsLifted) {
  Rig rig(soft_sine());
  rig.play("B0 40 7F, 90 3C 64, 80 3C 00, B0 7B 00");
  rig.run(1);
  EXPECT_TRUE(sounds(rig));
  rig.play("B0 40 00");
  EXPECT_TRUE(rig.falls_silent());
}

TEST(Playing, AllSoundOffAndPanicSilenceWithinFiveMilliseconds) {
  for (const bool panic : {false, true}) {
    Rig rig(soft_sine() + SettingList{{"voice/amp_env/release", 10}});
    rig.play("B0 40 7F, 90 3C 64");
    rig.run_frames(1001);
    panic ? rig.engine.panic() : rig.play("B0 78 00");
    EXPECT_EQ(last_sound(rig.run(0.1).left), 239U);
    EXPECT_EQ(rig.engine.statistics().voices, 0);
  }
}

TEST(Playing, NoChangeOfRoutingUnderAKeyAndPedalLeavesANoteStuck) {
  const auto route = [](const std::function<void(model::Route&)>& change) {
    return [change](Rig& rig) { rig.scene.routes.edit([&](auto& routes) { change(routes.front()); }); };
  };
  const std::vector<std::function<void(Rig&)>> changes{
      route([](model::Route& changed) { changed.channel = 2; }),
      route([](model::Route& changed) { changed.transpose = 12; }),
      route([](model::Route& changed) { changed.note_low = 61; }),
      route([](model::Route& changed) { changed.part = "other"; }),
      route([](model::Route& changed) { changed.device = "pads"; }),
      [](Rig& rig) { rig.scene.routes = {}; },
      [](Rig& rig) {
        rig.set({{"polyphony/mode", "mono"}});
      },
      [](Rig& rig) {
        rig.set({{"mpe/zone", "upper"}});
      },
      [](Rig& rig) { rig.load({}); },
  };
  for (std::size_t change = 0; change < changes.size(); ++change) {
    Rig rig(soft_sine());
    rig.add_part("other", {}, 16);
    rig.commit();
    rig.play("90 3C 64, B0 40 7F");
    rig.run(0.01);
    changes[change](rig);
    rig.commit();
    rig.play("80 3C 00");
    EXPECT_TRUE(sounds(rig)) << change;
    rig.play("B0 40 00");
    EXPECT_TRUE(rig.falls_silent()) << change;
  }
}

TEST(Playing, ABurstThatOverflowsTheQueueLeavesNothingStuck) {
  for (const char* filler : {"B0 01 10", "81 3C 00"}) {
    Rig rig(soft_sine());
    rig.play("90 3C 64, B0 40 7F");
    for (int message = 0; message < 5000; ++message) rig.play(filler);
    rig.play("80 3C 00, B0 40 00");
    EXPECT_GT(rig.queue().dropped(), 0U);
    EXPECT_TRUE(rig.falls_silent());
    EXPECT_EQ(rig.engine.statistics().notes, 1U);
  }
}

TEST(Playing, ClockBytesInsideMessagesLeaveNothingStuck) {
  Rig rig(soft_sine());
  rig.play("90 F8 3C F8 64");
  EXPECT_TRUE(sounds(rig));
  rig.play("3C FE 00");
  EXPECT_FALSE(sounds(rig));
}

TEST(Playing, UnpluggingADeviceReleasesItsNotesAndNoOthers) {
  Rig rig(soft_sine());
  rig.play("B0 40 7F, 90 3C 64", 0, "pads");
  rig.play("90 45 64");
  rig.run(0.01);
  rig.engine.remove_device("pads");
  EXPECT_NEAR(cents_from(rig, 69), 0, 0.1);
  EXPECT_EQ(rig.engine.statistics().voices, 1);
}

TEST(Playing, TheSixtyFifthDeviceIsRefusedAndTheRestPlayOn) {
  Rig rig(soft_sine());
  for (int device = 2; device <= 64; ++device) rig.queue(std::to_string(device));
  EXPECT_THAT([&] { rig.queue("one too many"); },
              testing::ThrowsMessage<std::exception>(testing::HasSubstr("at most 64")));
  rig.play("90 3C 7F", 0, "64");
  EXPECT_TRUE(sounds(rig));
}

TEST(Playing, WhenActiveSensingStopsTheNotesAreReleased) {
  Rig rig(soft_sine());
  rig.play("90 3C 64, B0 40 7F");
  for (int beat = 0; beat < 4; ++beat) rig.play("FE", beat * 12000);
  EXPECT_NEAR(last_sound(rig.run(2).left).value_or(0) / 48000.0, 0.75 + 0.3, 0.02);
}

TEST(Playing, BendTakesThePatchsRangeUntilTheChannelSetsItsOwn) {
  Rig rig(bare("sine"));
  rig.play("90 45 7F, E0 7F 7F");
  EXPECT_NEAR(cents_from(rig, 71), 0, 0.1);
  rig.play("B0 65 00, B0 64 00, B0 06 0C, B0 26 32");
  EXPECT_NEAR(cents_from(rig, 81.5), 0, 0.1);
}

TEST(Playing, RegisteredParametersAndSysexRetuneASoundingNote) {
  for (const auto& [hex, key] : {std::pair("B0 65 00, B0 64 01, B0 06 60", 69.5),
                                 {"B0 65 00, B0 64 02, B0 06 3E", 67},
                                 {"F0 7F 7F 04 03 00 20 F7", 68.5},
                                 {"F0 7F 7F 04 04 00 43 F7", 72},
                                 {"F0 7F 7F 08 02 00 01 45 46 20 00 F7", 70.25},
                                 {"F0 7F 7F 08 08 00 00 01 40 40 40 40 40 40 40 40 40 4A 40 40 F7", 69.1}}) {
    Rig rig(bare("sine"));
    rig.play("90 45 7F");
    rig.play(hex, 100);
    EXPECT_NEAR(cents_from(rig, key), 0, 0.1) << hex;
  }
}

TEST(Playing, AGlideCrossesInItsTimeAndAMonoPartReturnsToTheHeldKey) {
  Rig rig(soft_sine() + SettingList{{"polyphony/mode", "legato"}, {"polyphony/glide", 1}});
  rig.note_on(84);
  rig.run(0.1);
  rig.note_on(96);
  rig.run(0.49);
  EXPECT_NEAR(cents(pitch_hz(rig.run(0.02).left), key_hz(90)), 0, 2);
  rig.run(0.45);
  EXPECT_NEAR(cents_from(rig, 96), 0, 0.1);
  rig.note_on(96, 0);
  rig.run(1);
  EXPECT_NEAR(cents_from(rig, 84), 0, 0.1);
}

TEST(Mpe, ANewNoteStartsWithItsChannelsPresentBend) {
  Rig rig(soft_sine());
  rig.play(kMpeOn);
  rig.play("91 3C 64");
  EXPECT_NEAR(pitch_hz(settled(rig)), 261.63, 0.05);
  rig.play("E1 00 3C");
  EXPECT_NEAR(pitch_hz(settled(rig)), 220, 0.05);
  rig.play("81 3C 00");
  EXPECT_TRUE(rig.falls_silent());
  rig.play("E1 00 40, 91 3C 64");
  const Recording again = rig.run(0.1);

  Rig fresh(soft_sine());
  fresh.play("90 3C 64");
  EXPECT_LT(largest_difference(again.left, fresh.run(0.1).left), 1e-5);
}

TEST(Mpe, InEitherZoneEachNoteBendsAloneAndTheMasterBendsAll) {
  for (const auto& [on, zone, master] : {std::tuple(kMpeOn, "none", "E0"),
                                         {"BF 65 00, BF 64 06, BF 06 0F", "none", "EF"},
                                         {"", "lower", "E0"},
                                         {"", "upper", "EF"}}) {
    Rig rig(bare("sine") + SettingList{{"mpe/zone", zone}});
    rig.play(on);
    rig.play(std::string("E5 00 00, 95 6C 7F, 96 45 7F, ") + master + " 00 00");
    const auto samples = settled(rig);
    EXPECT_NEAR(amplitude_at(samples, key_hz(108 - 48 - 2)), kFullVoice, 1e-3) << on << zone;
    EXPECT_NEAR(amplitude_at(samples, key_hz(69 - 2)), kFullVoice, 1e-3) << on << zone;
  }
}

TEST(Mpe, PressureAndSlideBelongToOneNote) {
  Rig rig(bare("sine") + matrix_route("pressure", "level", -12) +
          matrix_route("slide", "voice/pitch", 12, 2));
  rig.play(kMpeOn);
  rig.play("B1 4A 00, B2 4A 00, 91 3C 7F, 92 45 7F, D1 7F, B2 4A 7F");
  const auto samples = settled(rig);
  EXPECT_NEAR(amplitude_at(samples, key_hz(60)), kFullVoice * from_db(-12), 1e-3);
  EXPECT_NEAR(amplitude_at(samples, key_hz(81)), kFullVoice, 1e-3);
}

TEST(Playing, ARestartAtAnotherRateKeepsTheSceneAndForgetsTheNotes) {
  Rig rig(bare("sine") + SettingList{{"voice/pitch", 12}});
  rig.play("90 3C 64, B0 40 7F");
  rig.run(0.01);
  rig.engine.restart(96000);
  EXPECT_TRUE(rig.falls_silent());
  rig.note_on(57);
  EXPECT_NEAR(pitch_hz(settled(rig), 96000), 440, 0.01);
  rig.note_on(57, 0);
  EXPECT_TRUE(rig.falls_silent());
}

}  // namespace
}  // namespace carillon::test
