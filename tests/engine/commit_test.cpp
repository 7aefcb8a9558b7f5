#include "engine/listening.h"

namespace carillon::test {
namespace {

void map_cc(Rig& rig, const model::CcMap& map) {
  rig.scene.cc_maps.edit([&](auto& maps) { maps.push_back(map); });
  rig.commit();
}

double after(Rig& rig, std::string_view hex, const std::string& path) {
  rig.play(hex);
  rig.run_frames(64);
  return rig.get(path);
}

TEST(Commit, NoFrameHoldsHalfOfOne) {
  // Two parts in opposite phase cancel for as long as every change reaches both on one frame.
  Rig rig(soft_sine(), {.period = 17});
  rig.add_table("up", sine_frames({{1, 1}}));
  rig.add_table("down", sine_frames({{1, -1}}));
  const auto table = [](const char* name) {
    return soft_sine() +
           SettingList{{"voice/oscillator1/waveform", "wavetable"}, {"voice/oscillator1/table", name}};
  };
  rig.add_part("mirror", table("down"), 0);
  rig.load(table("up"));
  rig.note_on(69);
  Recording sound;
  for (int commit = 0; commit < 1000; ++commit) {
    rig.set({{"level", -(commit % 7)}, {"/part/mirror/level", -(commit % 7)}});
    sound += rig.run_frames(commit % 40);
  }
  EXPECT_EQ(peak(sound.left), 0);
  rig.set({{"level", 0}});
  EXPECT_GT(peak(rig.run(0.05).left), 0.05);
}

TEST(Commit, ATimedOneTakesEffectOnItsFrameAndBeforeThatFramesNotes) {
  Rig rig(bare("sine") + SettingList{{"voice/oscillator1/phase", 0.25}, {"level", -96}}, {.period = 1024});
  rig.scene.part("main").load_patch(patch_of(bare("sine") + SettingList{{"voice/oscillator1/phase", 0.25}}),
                                    "");
  const Generation generation = rig.commit({.due = 1500});
  rig.note_on(60, 127, 1499);
  rig.note_on(61, 127, 1500);
  rig.run_frames(1024);
  EXPECT_LT(rig.engine.acknowledged(), generation);
  EXPECT_EQ(first_sound(rig.run_frames(1024).left, 0.01), 1500U - 1024);
  EXPECT_EQ(rig.engine.acknowledged(), generation);
}

TEST(Commit, SoundingNotesFinishOnTheOldPatchAndItsTableIsThenFreed) {
  Rig rig(bare("wavetable"));
  rig.add_table("third", sine_frames({{3, 1}}));
  rig.set({{"voice/oscillator1/table", "third"}});
  const std::weak_ptr table = rig.assets.tables.begin()->second;
  rig.note_on(69);
  rig.run(0.01);
  rig.assets = {};
  rig.load(bare("sine"));
  rig.note_on(60);
  const auto samples = settled(rig);
  EXPECT_NEAR(amplitude_at(samples, 1320), kFullVoice, 1e-3);
  EXPECT_NEAR(amplitude_at(samples, key_hz(60)), kFullVoice, 1e-3);
  rig.engine.collect();
  EXPECT_FALSE(table.expired());
  rig.note_on(69, 0);
  rig.run(0.01);
  rig.engine.collect();
  EXPECT_TRUE(table.expired());
}

TEST(Commit, ChangingOnePartLeavesAnotherBitForBit) {
  const auto play = [](bool meddle) {
    Rig rig;
    rig.scene.routes.edit([](auto& routes) { routes.front().channel = 1; });
    rig.add_part("second",
                 {{"voice/lfo/enabled", 1},
                  {"voice/lfo/destinations/1/target", "pitch"},
                  {"voice/lfo/destinations/1/depth", 1}},
                 2);
    rig.commit();
    rig.play("91 3C 64");
    Recording sound = rig.run_frames(1003);
    if (meddle) rig.load(bare("noise"));
    sound += rig.run_frames(1003);
    if (meddle) {
      rig.scene.routes.edit([](auto& routes) { routes.front().transpose = 5; });
      rig.scene.part("main").load_patch(patch_of({{"level", -96}}), "");
      rig.commit({.due = rig.engine.frame() + 77});
      rig.note_on(50, 127, 91);
    }
    return sound += rig.run(0.1);
  };
  EXPECT_GT(peak(play(false).left), 0.1);
  EXPECT_EQ(play(true), play(false));
}

TEST(Commit, ASecondOutputBlockIsASecondPair) {
  Rig rig(bare("sine"));
  const model::BlockId cue = rig.scene.add(BlockType::output, "cue").id;
  rig.scene.connections = {};
  rig.scene.connect(rig.scene.find("main")->id, cue);
  rig.commit();
  rig.note_on(69);
  std::array<std::array<float, 256>, 4> ports{};
  rig.engine.process(
      std::array<dsp::Stereo, 2>{{{ports[0].data(), ports[1].data()}, {ports[2].data(), ports[3].data()}}},
      256);
  EXPECT_EQ(peak(ports[0]), 0);
  EXPECT_NEAR(peak(ports[3]), kFullVoice, 1e-3);
}

TEST(Commit, ATailRingsOnAfterItsEffectIsBypassedOrRemovedAndEndsInExactZero) {
  for (const bool remove : {false, true}) {
    Rig rig(soft_sine());
    const model::Scene dry = rig.scene;
    rig.insert(BlockType::reverb, "reverb");
    rig.set({{"/fx/reverb/mix", 0.5}, {"/fx/reverb/decay", 0.5}});
    rig.note_on(69);
    rig.note_on(69, 0, 4800);
    rig.run(0.15);
    if (remove) rig.scene = dry;
    rig.set(remove ? SettingList() : SettingList{{"/fx/reverb/bypass", 1}});
    EXPECT_GT(peak(settled(rig)), 0.003);
    EXPECT_TRUE(no_subnormal(rig.run(3).left));
    EXPECT_TRUE(rig.falls_silent());
    EXPECT_TRUE(rig.engine.statistics().silent);
  }
}

TEST(ProgramChange, AStormOfThemLoadsNothingAndTheLastNoteHasTheLastProgram) {
  Rig rig(soft_sine());
  for (int program = 0; program < 3; ++program) {
    const std::string name = "table" + std::to_string(program);
    rig.add_table(name, sine_frames({{program + 1, 1}, {1, 1}}));
    rig.scene.programs.edit([&](auto& programs) {
      programs.push_back(
          {{},
           program,
           name,
           patch_of(bare("wavetable") + SettingList{{"voice/oscillator1/table", name.c_str()}})});
    });
  }
  rig.commit();
  rig.play("90 24 64, 90 28 64, 90 2B 64");
  for (int change = 0; change < 100; ++change)
    rig.play(change % 2 == 0 ? "C0 00" : "C0 01", 100 + 960 * change);
  rig.run(2.1);
  rig.play("C0 02, 90 3C 7F");
  const auto samples = settled(rig, 0.6);
  EXPECT_NEAR(amplitude_at(samples, 3 * key_hz(60)), kFullVoice, 1e-3);
  EXPECT_GT(amplitude_at(samples, key_hz(36)), 0.19);
  rig.engine.absorb(rig.scene);
  EXPECT_EQ(rig.scene.part("main").patch_name, "table2");
}

TEST(ProgramChange, ABanksOwnEntryWinsAndAnUnknownProgramChangesNothing) {
  Rig rig;
  rig.scene.programs.edit([&](auto& programs) {
    programs.push_back({{}, 5, "", patch_of({{"level", -1}})});
    programs.push_back({130, 5, "", patch_of({{"level", -2}})});
  });
  rig.commit();
  EXPECT_EQ(after(rig, "C0 05", "level"), -1);
  EXPECT_EQ(after(rig, "B0 00 01, B0 20 02, C0 05", "level"), -2);
  EXPECT_EQ(after(rig, "C0 06", "level"), -2);
}

TEST(CcMap, MovesTheSoundAndALaterCommitDoesNotPutItBack) {
  Rig rig(bare("sine"));
  map_cc(rig, {.cc = 20, .path = "/part/main/level", .min = -12, .max = 0});
  rig.play("90 45 7F, B0 14 00");
  rig.run_frames(64);
  rig.scene.add(BlockType::gain, "spare");
  rig.scene.part("main").settings.edit([](auto& patch) { patch.set(model::patch::voice("pitch"), 1.0); });
  rig.commit();
  EXPECT_NEAR(to_db(peak(settled(rig)) / kFullVoice), -12, 0.01);
  EXPECT_EQ(rig.get("level"), -12);
}

TEST(CcMap, EachModeReadsItsController) {
  using model::CcMode;
  for (const auto& [mode, hex, expected] :
       {std::tuple(CcMode::absolute, "B0 14 40", 64.0 / 127),
        {CcMode::absolute, "B1 14 40", 0.5},
        {CcMode::fourteen_bit, "B0 14 10, B0 34 01", 2049.0 / 16383},
        {CcMode::nrpn, "B0 63 00, B0 62 14, B0 06 10, B0 26 01", 2049.0 / 16383},
        {CcMode::relative, "B0 14 7E", 0.5 - 2.0 / 127},
        {CcMode::relative_offset, "B0 14 43", 0.5 + 3.0 / 127},
        {CcMode::relative_signed, "B0 14 41", 0.5 - 1.0 / 127}}) {
    Rig rig({{"voice/filter/resonance", 0.5}});
    map_cc(rig, {.channel = 1, .cc = 20, .mode = mode, .path = "/part/main/voice/filter/resonance"});
    EXPECT_NEAR(after(rig, hex, "voice/filter/resonance"), expected, 1e-6) << hex;
  }
}

TEST(CcMap, SoftTakeoverWaitsUntilTheControllerPassesTheValue) {
  const std::string path = "/part/main/voice/filter/resonance";
  Rig rig({{path, 0.5}});
  map_cc(rig, {.cc = 20, .path = path, .soft_takeover = true});
  EXPECT_EQ(after(rig, "B0 14 00, B0 14 20", path), 0.5);
  EXPECT_EQ(after(rig, "B0 14 7F", path), 1);
  rig.set({{path, 0.25}});
  EXPECT_EQ(after(rig, "B0 14 70", path), 0.25);
}

}  // namespace
}  // namespace carillon::test
