// The factory's patches, tables and scenes, as someone who plays them meets them.
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <set>

#include "factory/stage.h"

namespace carillon::test {
namespace {

using library::Shelf;

std::vector<library::Entry> patches() { return factory().list(Shelf::patches); }

/// Middle C, after a controller or pressure message if one is given.
Sound one_note(const std::string& patch, int velocity, std::initializer_list<int> message = {}) {
  Stage stage(dry_scene(patch));
  stage.send(message);
  return stage.note(60, velocity, 1.5);
}

/// How large the change from `a` to `b` is, against the larger of them.
double change_db(const Sound& a, const Sound& b) {
  return to_db(largest_difference(a.left, b.left) / std::max(a.peak(), b.peak()));
}

TEST(FactoryPatches, ThereAreAtLeast32AndEachHasACategoryAndADescription) {
  std::set<std::string> categories;
  for (const library::Entry& patch : patches()) {
    categories.insert(patch.category);
    EXPECT_FALSE(patch.description.empty()) << patch.name;
  }
  EXPECT_GE(patches().size(), 32U);
  EXPECT_EQ(categories,
            (std::set<std::string>{"bass", "bell", "drums", "fm", "keys", "lead", "mpe", "pad", "pluck"}));
}

TEST(FactoryPatches, AreWithinSixDecibelsOfEachOther) {
  std::map<double, std::string> by_loudness;
  for (const library::Entry& patch : patches()) {
    const Sound sound = one_note(patch.name, 100);
    by_loudness[loudness_db(sound)] = patch.name;
    EXPECT_LT(sound.peak(), 0.5) << patch.name;
  }
  const auto& [least_db, quietest] = *by_loudness.begin();
  const auto& [most_db, loudest] = *by_loudness.rbegin();
  EXPECT_LE(most_db - least_db, 6) << quietest << " against " << loudest;
}

TEST(FactoryPatches, EachAnswersVelocityAndTheModWheel) {
  for (const library::Entry& patch : patches()) {
    const Sound hard = one_note(patch.name, 120);
    EXPECT_GT(loudness_db(hard) - loudness_db(one_note(patch.name, 30)), 3) << patch.name;
    // The same note gives the same samples, so any change is the wheel's.
    EXPECT_EQ(one_note(patch.name, 120, {0xB0, 1, 0}).distance_to(hard), 0) << patch.name;
    EXPECT_GT(change_db(one_note(patch.name, 120, {0xB0, 1, 127}), hard), -20) << patch.name;
  }
}

TEST(FactoryPatches, ThoseForMpeAnswerPressureAndSlideOnANotesOwnChannel) {
  for (const library::Entry& patch : patches()) {
    if (patch.category != "mpe") continue;
    const auto finger = [&](std::initializer_list<int> message) {
      Stage stage(dry_scene(patch.name));
      stage.send({0x91, 60, 100});
      stage.send(message);
      return stage.play(0.5);
    };
    const Sound still = finger({});
    EXPECT_GT(change_db(finger({0xD1, 127}), still), -20) << patch.name;
    EXPECT_GT(change_db(finger({0xB1, 74, 127}), still), -20) << patch.name;
    EXPECT_EQ(finger({0xD2, 127}).distance_to(still), 0) << patch.name;
  }
}

TEST(FactoryPatches, EachSoundsAcrossTheKeyboardAndEnds) {
  for (const library::Entry& patch : patches()) {
    Stage stage(dry_scene(patch.name));
    for (const int key : {28, 96}) {
      const Sound sound = stage.note(key, 127, 0.6);
      EXPECT_GT(loudness_db(sound), -42) << patch.name << ", key " << key;
      EXPECT_LT(sound.peak(), 1) << patch.name << ", key " << key;
      EXPECT_TRUE(stage.fall_silent(12)) << patch.name << ", key " << key;
    }
  }
}

TEST(DefaultPatch, ItsStrongestPartialIsTheKeysPitchAndItsCutoffIsPlainlyHeard) {
  for (const int key : {33, 48, 60, 69, 84, 100}) {
    const Sound sound = Stage(dry_scene("default")).note(key, 100, 1.5);
    EXPECT_NEAR(cents(pitch_hz(Samples(sound.left).last(36000)), key_hz(key)), 0, 0.1) << key;
  }
  const auto brightness_hz = [](double cutoff_hz) {
    Stage stage(factory_scene("default"));
    stage.set("main", "voice/filter/cutoff", cutoff_hz);
    return centroid_hz(stage.note(48, 100, 1).left);
  };
  EXPECT_GT(brightness_hz(5000), 4 * brightness_hz(300));
}

TEST(FactoryTables, ThereAreAtLeast16AndEachSoundsAndChangesAlongItsLength) {
  const auto tables = factory().list(Shelf::tables);
  EXPECT_GE(tables.size(), 16U);
  for (const library::Entry& table : tables) {
    const auto at = [&](double position) {
      model::Scene scene = dry_scene("default");
      scene.part("main").settings.edit([&](model::Patch& patch) {
        const auto id = [&](const char* path) { return patch.table().find(path)->id; };
        patch.set(id("voice/oscillator1/waveform"), "wavetable");
        patch.set(id("voice/oscillator1/table"), table.name);
        patch.set(id("voice/oscillator1/position"), position);
        patch.set(id("voice/filter/enabled"), "off");
      });
      return Stage(scene).note(45, 127, 0.2);
    };
    const Sound first = at(0);
    const Sound last = at(1);
    EXPECT_NEAR(loudness_db(first), -20, 6) << table.name;
    EXPECT_NEAR(loudness_db(last), -20, 6) << table.name;
    EXPECT_GT(change_db(first, last), -12) << table.name;
  }
}

TEST(FactoryScenes, EachPlaysAndFallsSilent) {
  std::set<std::string> names;
  for (const library::Entry& entry : factory().list(Shelf::scenes)) {
    names.insert(entry.name);
    Stage stage(factory_scene(entry.name));
    EXPECT_GT(loudness_db(stage.note(60, 100, 0.5)), -32) << entry.name;
    EXPECT_TRUE(stage.fall_silent(20)) << entry.name;
  }
  EXPECT_EQ(names, (std::set<std::string>{"default", "gm", "layer", "mpe", "split"}));
}

TEST(FactoryScenes, TheSplitGivesEachKeyOnePartAndTheLayerTwo) {
  for (const auto& [scene, voices] : {std::pair("split", 1), {"layer", 2}}) {
    for (const int key : {54, 55}) {
      Stage stage(factory_scene(scene));
      stage.note(key, 100, 0.01);
      EXPECT_EQ(stage.statistics().voices, voices) << scene << ", key " << key;
    }
  }
}

TEST(GeneralMidi, EveryProgramSoundsOnEveryChannelButTheTenth) {
  Stage stage(factory_scene("gm"));
  stage.set("reverb", "mix", 0.0);
  std::set<double> sounds;
  for (int program = 0; program < 128; ++program) {
    const int channel = program % 15 < 9 ? program % 15 : program % 15 + 1;
    stage.send({0xC0 | channel, program, 0x90 | channel, 60, 100});
    const Sound sound = stage.play(0.3);
    EXPECT_GT(loudness_db(sound), -40) << program;
    sounds.insert(std::round(centroid_hz(sound.left) / 20));
    stage.send({0xB0 | channel, 120, 0});
    ASSERT_TRUE(stage.fall_silent(1));
  }
  EXPECT_GT(sounds.size(), 24U);
}

TEST(GeneralMidi, EveryKeyOfTheKitIsOneDrumWhateverTheProgram) {
  Stage stage(factory_scene("gm"));
  stage.set("reverb", "mix", 0.0);
  stage.send({0xC9, 16});
  std::map<int, double> brightness_hz;
  for (int key = 35; key <= 81; ++key) {
    stage.send({0x99, key, 100, 0x89, key, 0});  // Files often give a drum's note no length.
    Sound sound = Sound::silence(4800);
    sound.append(stage.play(0.005));
    EXPECT_EQ(stage.statistics().voices, 1) << key;
    sound.append(stage.play(0.2));
    EXPECT_GT(loudness_db(sound), -45) << key;
    brightness_hz[key] = centroid_hz(sound.left);
    ASSERT_TRUE(stage.fall_silent(5)) << key;
  }
  EXPECT_LT(brightness_hz[36], 300);   // Bass drum.
  EXPECT_GT(brightness_hz[42], 8000);  // Closed hi-hat.
}

}  // namespace
}  // namespace carillon::test
