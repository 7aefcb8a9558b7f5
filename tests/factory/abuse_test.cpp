// Every kind of block and every factory patch, through the whole engine, at settings that no one would
// choose. --gtest_random_seed=N tries other settings.
#include <gtest/gtest.h>

#include <limits>
#include <random>

#include "factory/stage.h"
#include "formats/scene_json.h"
#include "model/error.h"

namespace carillon::test {
namespace {

using model::Kind;

void scramble(model::Settings& settings, std::mt19937& random) {
  const auto targets = model::modulation_targets();
  // By section, or the matrix's many rows would get most of the turns.
  for (const model::SectionLayout& section : settings.table().sections()) {
    for (std::size_t turn = 0; turn < 1 + section.count / 2; ++turn) {
      const auto& row = settings.table()[section.first + random() % (section.end() - section.first)];
      // Two turns in three go to an end of the range.
      const float position = static_cast<float>(random() % 3000) / 1000 - 1;
      if (row.kind == Kind::target) settings.set(row.id, targets[random() % targets.size()]->path);
      if (row.kind == Kind::points) settings.set(row.id, "0 -1, 0 1, 0.001 -1 1, 0.01 1 -1");
      if (!row.is_text() && row.key != "frame_size") settings.set(row.id, model::from_fader(row, position));
    }
  }
}

class Abuse : public testing::TestWithParam<int> {};

INSTANTIATE_TEST_SUITE_P(, Abuse, testing::Values(44100, 192000), testing::PrintToStringParamName());

TEST_P(Abuse, EveryPatchAndEffectStaysFiniteAndIsItselfAfterwards) {
  const int rate = GetParam();
  std::mt19937 random(rate + GTEST_FLAG_GET(random_seed));
  for (const library::Entry& patch : factory().list(library::Shelf::patches)) {
    SCOPED_TRACE(patch.name);
    const model::Scene usual = scene_through(patch.name, effect_types());
    Stage stage(usual, rate);
    for (int round = 0; round < 40; ++round) {
      for (model::Block& block : stage.scene.blocks) {
        block.settings.edit([&](model::Settings& settings) { scramble(settings, random); });
      }
      stage.commit();
      const int key = round % 3 == 2 ? static_cast<int>(random() % 128) : round % 3 * 127;
      const int level = round % 2 * 127;
      stage.send({0xB0, 1, level, 0xE0, level, level, 0xD0, level});
      ASSERT_TRUE(stage.note(key, 127, (1.0 + random() % 600) / rate).finite()) << "round " << round;
      // The engine would hide a block that blew up, by clearing it.
      ASSERT_EQ(stage.statistics().block_resets, 0U)
          << "key " << key << " of " << formats::write_scene(stage.scene);
    }

    stage.scene = usual;
    stage.send({0xB0, 121, 0});
    stage.set("reverb", "decay", 0.2);  // Only to shorten the wait.
    stage.set("delay", "mix", 0.0);
    // Or a note's level would depend on when it comes.
    stage.set("chorus", "depth", 0.0);
    stage.set("main", "voice/oscillator1/phase_reset", "on");
    stage.set("main", "voice/oscillator2/phase_reset", "on");
    ASSERT_TRUE(stage.fall_silent(30));

    // Noise, shared LFOs and chance make each note a little different.
    Stage fresh(stage.scene, rate);
    EXPECT_NEAR(loudness_db(stage.note(60, 100, 0.3), rate), loudness_db(fresh.note(60, 100, 0.3), rate), 3);
  }
}

TEST(Tails, ReachExactZeroWithNoSubnormalNumberOnTheWay) {
  Stage stage(factory_scene("default"));
  stage.set("chorus", "mix", 0.5);
  stage.set("delay", "mix", 0.5);
  stage.set("delay", "feedback", 0.8);
  stage.set("reverb", "decay", 10.0);
  stage.note(60, 127, 0.1);
  for (int second = 0; second < 180; ++second) {
    const Sound sound = stage.play(1);
    ASSERT_TRUE(no_subnormal(sound.left) && no_subnormal(sound.right)) << second;
    if (second < 10) EXPECT_GT(sound.peak(), 0) << second;
    if (second > 60) EXPECT_EQ(sound.peak(), 0) << second;
  }
  EXPECT_TRUE(stage.statistics().silent);
}

TEST(Resonance, ACutoffThatLeapsEachPeriodLeavesNothingBadInTheEffects) {
  const model::Scene usual = scene_through("default", effect_types());
  const double usual_db = loudness_db(Stage(usual).note(60, 100, 0.5));
  for (const char* mode : {"lowpass", "highpass", "bandpass", "notch", "ladder"}) {
    Stage stage(usual);
    stage.set("main", "voice/filter/mode", mode);
    stage.set("main", "voice/filter/resonance", 1.0);
    stage.set("filter", "resonance", 1.0);
    for (const char* time : {"attack", "decay", "release"}) {
      stage.set("main", std::string("voice/amp_env/") + time, 0.0);
      stage.set("main", std::string("voice/filter_env/") + time, 0.0);
    }
    stage.send({0x90, 127, 127});
    for (int period = 0; period < 200; ++period) {
      stage.set("main", "voice/filter/cutoff", period % 2 == 0 ? 20.0 : 20000.0);
      stage.set("filter", "cutoff", period % 2 == 0 ? 20000.0 : 20.0);
      ASSERT_TRUE(stage.play(64.0 / 48000).finite()) << mode;
    }
    EXPECT_THROW(stage.set("reverb", "decay", std::numeric_limits<double>::quiet_NaN()), Error);
    EXPECT_THROW(stage.set("delay", "feedback", std::numeric_limits<double>::infinity()), Error);

    stage.send({0x80, 127, 0});
    stage.scene = usual;
    stage.commit();
    ASSERT_TRUE(stage.fall_silent(20)) << mode;
    EXPECT_EQ(stage.statistics().block_resets, 0U) << mode;
    EXPECT_NEAR(loudness_db(stage.note(60, 100, 0.5)), usual_db, 3) << mode;
  }
}

}  // namespace
}  // namespace carillon::test
