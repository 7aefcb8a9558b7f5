#include "engine/listening.h"

namespace carillon::test {
namespace {

/// A source moves the pitch of a high sine by an octave, and so can be read from the audio.
class Probe {
 public:
  Probe(const char* source, const SettingList& more = {})
      : rig(bare("sine") + matrix_route(source, "voice/pitch", 12) +
            SettingList{{"voice/key_tracking", 0}, {"voice/pitch", 48}, {"voice/amp_env/release", 10}} +
            more) {}

  /// The source's value around a time, counted from the start of the test.
  double at(double seconds) {
    rig.run_frames(static_cast<int>(seconds * 48000) - kFrames / 2 - static_cast<int>(rig.engine.frame()));
    return cents(pitch_hz(rig.run_frames(kFrames).left), key_hz(108)) / 1200;
  }

  Rig rig;

 private:
  static constexpr int kFrames = 384;
};

constexpr double kClose = 0.01;

TEST(Source, EachEnvelopeRisesAndSustains) {
  for (const std::string name : {"amp_env", "filter_env", "pitch_env"}) {
    Probe probe(name.c_str(), {{"voice/" + name + "/attack", 0.4},
                               {"voice/" + name + "/decay", 0.1},
                               {"voice/" + name + "/sustain", 0.25}});
    probe.rig.note_on(60);
    EXPECT_NEAR(probe.at(0.2), 0.5, kClose) << name;
    EXPECT_NEAR(probe.at(0.6), 0.25, kClose) << name;
  }
}

SettingList lfo(const std::string& name, const char* shape) {
  return {{"voice/" + name + "/enabled", 1},
          {"voice/" + name + "/waveform", shape},
          {"voice/" + name + "/frequency", 1}};
}

TEST(Source, EachLfoDrawsItsShape) {
  for (const auto& [name, shape, early, late] : {std::tuple("lfo", "sine", std::sqrt(0.5), -std::sqrt(0.5)),
                                                 {"lfo2", "triangle", 0.5, -0.5},
                                                 {"lfo3", "sawtooth", 0.25, -0.75},
                                                 {"lfo4", "square", 1, -1}}) {
    Probe probe(name, lfo(name, shape));
    probe.rig.note_on(60);
    EXPECT_NEAR(probe.at(0.125), early, kClose) << shape;
    EXPECT_NEAR(probe.at(0.625), late, kClose) << shape;
  }
}

TEST(Source, SampleAndHoldKeepsOneValueACycle) {
  Probe probe("lfo", lfo("lfo", "sample_and_hold"));
  probe.rig.note_on(60);
  const double first = probe.at(0.1);
  EXPECT_NEAR(probe.at(0.9), first, 1e-4);
  EXPECT_GT(std::abs(probe.at(1.1) - first), kClose);
}

TEST(Source, ASharedLfoRunsOnWhileANotesOwnStartsAnew) {
  for (const int shared : {0, 1}) {
    Probe probe("lfo", lfo("lfo", "sawtooth") + SettingList{{"voice/lfo/shared", shared}});
    probe.rig.note_on(60, 127, 12000);
    EXPECT_NEAR(probe.at(0.35), shared == 1 ? 0.7 : 0.2, kClose);
  }
}

TEST(Source, ASyncedLfoFollowsTheSceneTheTransportAndMidiClock) {
  const SettingList synced = lfo("lfo", "sawtooth") +
                             SettingList{{"voice/lfo/tempo_sync", 1}, {"voice/lfo/beats", 2}, {"/tempo", 60}};
  Probe scene("lfo", synced);
  scene.rig.note_on(60);
  EXPECT_NEAR(scene.at(0.5), 0.5, kClose);

  Probe transport("lfo", synced);
  transport.rig.engine.set_transport_tempo(90);
  transport.rig.note_on(60);
  EXPECT_NEAR(transport.at(0.5), 0.75, kClose);

  Probe clock("lfo", synced);
  for (int tick = 0; tick < 100; ++tick) clock.rig.play("F8", tick * 800, "drum machine");
  clock.rig.note_on(60, 127, 48000);
  EXPECT_NEAR(clock.at(1.2), 0.5, kClose);
}

TEST(Source, AnLfoCanStartLateInItsCycleAndFadeIn) {
  Probe probe("lfo", lfo("lfo", "square") + SettingList{{"voice/lfo/phase", 0.5}, {"voice/lfo/fade_in", 1}});
  probe.rig.note_on(60);
  EXPECT_NEAR(probe.at(0.25), -0.25, kClose);
}

TEST(Source, EachMsegJoinsItsPointsAndStaysOnTheLast) {
  for (int number = 1; number <= 8; ++number) {
    const std::string name = "mseg" + std::to_string(number);
    Probe probe(name.c_str(), {{"voice/" + name + "/points", "0 -1, 0.4 1, 0.8 0 0.5"}});
    probe.rig.note_on(60);
    EXPECT_NEAR(probe.at(0.1), -0.5, kClose) << name;
    EXPECT_NEAR(probe.at(0.55), 0.375, kClose) << name;  // The middle of the Bezier curve.
    EXPECT_NEAR(probe.at(1), 0, kClose) << name;
  }
}

TEST(Source, AnMsegWaitsAtItsSustainPointOrLoopsAndCountsBeats) {
  const SettingList points{{"voice/mseg1/points", "0 0, 0.4 1, 0.8 -1"}, {"voice/mseg1/sustain_point", 2}};
  Probe waits("mseg1", points);
  waits.rig.note_on(60);
  waits.rig.note_on(60, 0, 48000);
  EXPECT_NEAR(waits.at(0.9), 1, kClose);
  EXPECT_NEAR(waits.at(1.3), -0.5, kClose);

  Probe loops("mseg1", points + SettingList{{"voice/mseg1/loop", 1}, {"voice/mseg1/tempo_sync", 1}});
  loops.rig.note_on(60);
  EXPECT_NEAR(loops.at(0.45), 0.25, kClose);
}

TEST(Source, EachOfANotesAndAChannelsOwnHasItsStatedRange) {
  for (const auto& [source, hex, expected] : {std::tuple("velocity", "90 3C 20", 32.0 / 127),
                                              {"key", "90 1E 7F", -0.5},
                                              {"bend", "90 3C 7F, E0 00 20", -0.5},
                                              {"mod_wheel", "90 3C 7F, B0 01 40", 64.0 / 127},
                                              {"pressure", "90 3C 7F, D0 7F", 1},
                                              {"pressure", "90 3C 7F, A0 3C 20", 32.0 / 127},
                                              {"slide", "90 3C 7F, B0 4A 10", 16.0 / 127},
                                              {"cc", "B0 15 60, 90 3C 7F", 96.0 / 127}}) {
    Probe probe(source, {{"voice/matrix/1/cc", 21}, {"pitch_bend_range", 0}});
    probe.rig.play(hex);
    EXPECT_NEAR(probe.at(0.05), expected, 1e-3) << source;
  }
}

TEST(Source, RandomIsFixedForANoteAndNewForTheNext) {
  Probe probe("random");
  probe.rig.play("90 3C 7F");
  const double first = probe.at(0.05);
  EXPECT_NEAR(probe.at(0.2), first, 1e-4);
  probe.rig.play("B0 78 00, 90 3C 7F");
  EXPECT_GT(std::abs(probe.at(0.3) - first), kClose);
}

TEST(Source, TheFollowerTracksThePartsLevel) {
  Probe probe("follower", {{"voice/follower/release", 0.01}});
  probe.rig.note_on(60);
  EXPECT_NEAR(probe.at(0.2), 1, 0.02);
  probe.rig.set({{"level", to_db(0.5)}});
  EXPECT_NEAR(probe.at(0.4), 0.5, 0.02);
}

TEST(Matrix, ASecondSourceScalesARouteAndACurveBendsIt) {
  Probe scaled("mod_wheel", {{"voice/matrix/1/via", "velocity"}});
  scaled.rig.play("B0 01 40, 90 3C 40");
  EXPECT_NEAR(scaled.at(0.05), std::pow(64.0 / 127, 2), 1e-3);
  Probe curved("mod_wheel", {{"voice/matrix/1/curve", 0.2}});
  curved.rig.play("B0 01 40, 90 3C 40");
  EXPECT_NEAR(curved.at(0.05), 2.0 / 3, kClose);
}

TEST(Matrix, AllSixtyFourRoutesCanShareATarget) {
  SettingList routes;
  for (int number = 2; number <= 64; ++number)
    routes = routes + matrix_route("velocity", "voice/pitch", -0.125, number);
  Probe probe("velocity", routes);
  probe.rig.note_on(60);
  EXPECT_NEAR(probe.at(0.05), 1 - 63 * 0.125 / 12, 1e-3);
}

TEST(Matrix, EveryTargetAtFullDepthEitherWayStaysFinite) {
  const SettingList everything = SettingList{{"voice/oscillator2/enabled", 1},
                                             {"voice/oscillator1/unison/voices", 3},
                                             {"voice/mseg1/points", "0 0, 1 1"}} +
                                 lfo("lfo", "sine") + matrix_route("lfo", "voice/pitch", 1, 2) +
                                 matrix_route("mseg1", "pan", 1, 3);
  Rig rig(everything);
  for (const model::Parameter* target : model::modulation_targets()) {
    if (target->path.starts_with("voice/matrix/") && !target->path.starts_with("voice/matrix/2/")) continue;
    rig.load(everything + matrix_route("bend", target->path.c_str(), 1200) +
             SettingList{{"voice/fm/enabled", static_cast<int>(target->path.starts_with("voice/fm"))}});
    rig.play("E0 7F 7F, 90 3C 7F");
    rig.play("E0 00 00", 300);
    rig.play("B0 78 00", 700);
    EXPECT_LT(peak(rig.run_frames(1024).left), 100) << target->path;
    ASSERT_EQ(rig.engine.statistics().block_resets, 0U) << target->path;
  }
}

TEST(Lfo, ItsOwnDestinationsAreInTheirTargetsUnits) {
  const auto rig_for = [](const char* target, double depth, const SettingList& more = {}) {
    auto rig = std::make_unique<Rig>(
        bare("sine") + lfo("lfo", "square") + more +
        SettingList{{"voice/lfo/destinations/1/target", target}, {"voice/lfo/destinations/1/depth", depth}});
    rig->note_on(69);
    return rig;
  };
  EXPECT_NEAR(cents_from(*rig_for("pitch", 3), 72), 0, 0.1);
  EXPECT_NEAR(to_db(peak(settled(*rig_for("level", -12))) / kFullVoice), -12, 0.01);
  EXPECT_LT(peak(settled(*rig_for("pan", 1))), 1e-5);
  const auto swept =
      rig_for("filter_cutoff", 340, {{"voice/filter/enabled", 1}, {"voice/filter/cutoff", 100}});
  EXPECT_NEAR(to_db(peak(settled(*swept)) / kFullVoice), -3.01, 0.05);
}

TEST(Lfo, FastVibratoLeavesNoImageOfTheControlGrid) {
  Rig rig(bare("sine") + lfo("lfo", "sine") + SettingList{{"voice/lfo/frequency", 55}} +
          matrix_route("lfo", "voice/pitch", 1));
  rig.note_on(81);
  const auto samples = settled(rig, 0.5);
  const double carrier = pitch_hz_between(samples, 860, 900);
  for (const double image : {carrier + 1500 - 55, carrier + 1500 + 55})
    EXPECT_LT(to_db(amplitude_at(samples, image) / kFullVoice), -80);
}

}  // namespace
}  // namespace carillon::test
