// Plug-ins at the pace of a server. The trap fails a test if the audio thread allocates, frees or locks.
#include <gmock/gmock.h>

#include <cstdlib>
#include <thread>

#include "formats/scene_json.h"
#include "library/library.h"
#include "model/plugin.h"
#include "rig/rig.h"

namespace carillon::test {
namespace {

using testing::Each;
using testing::HasSubstr;

class LivePlugins : public testing::Test {
 protected:
  LivePlugins() { setenv("LV2_PATH", CARILLON_TEST_PLUGINS, 1); }

  void load(const std::string& patch) {
    rig.scene.part("main").load_patch(library.receive_patch(patch, "patch", library::Reach::any_file), "");
    commit();
  }

  void commit() {
    rig.assets = library.load_whole(rig.scene, rig.engine.sample_rate(), committed, rig.assets);
    rig.commit();
    committed = rig.scene;
  }

  /// Renders while the host's own thread does its part, for a minute at most.
  template <class Condition>
  bool comes_to(const Condition& holds) {
    for (int tries = 0; tries < 60000; ++tries) {
      if (holds(rig.run_frames(64))) return true;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return false;
  }

  const library::Library library{{}, {}};
  Rig rig;
  model::Scene committed;
};

TEST_F(LivePlugins, AJobIsDoneElsewhereAndTheStateThatItChangedReachesTheScene) {
  load(R"({"lv2": {"uri": "urn:test:keys"}})");
  rig.play("C0 20, 90 40 7F");
  EXPECT_TRUE(comes_to([](const Recording& heard) { return heard.right.back() == 32.0F / 128; }));
  const auto state = [&] { return rig.scene.part("main").settings->plugin_state(); };
  ASSERT_TRUE(comes_to([&](const Recording&) { return !rig.engine.absorb(rig.scene).empty(); }));
  EXPECT_THAT(state(), HasSubstr("\"32\""));

  rig.engine.restart(44100);
  rig.play("90 08 7F");
  const Recording heard = rig.run_frames(64);
  EXPECT_THAT(heard.left, Each(8.0F / 1024));
  EXPECT_THAT(heard.right, Each(32.0F / 128));
}

TEST_F(LivePlugins, AVoiceThatBlowsUpIsMadeAnewElsewhere) {
  load(R"({"lv2": {"uri": "urn:test:voice", "params": {"mode": "blows up"}}})");
  rig.play("90 60 7F");
  EXPECT_THAT(rig.run(0.1).left, Each(0));
  EXPECT_EQ(rig.engine.statistics().block_resets, 1);
  rig.play("80 60 00, 90 45 7F");
  EXPECT_TRUE(comes_to([](const Recording& heard) { return std::ranges::max(heard.left) > 0.2F; }));
}

TEST_F(LivePlugins, MoreMidiThanThePortHoldsLeavesTheLastMessageStanding) {
  load(R"({"lv2": {"uri": "urn:test:keys"}})");
  for (int message = 0; message < 1000; ++message) rig.play("B0 01 40");
  rig.play("90 40 7F");
  EXPECT_EQ(rig.run_frames(64).left.back(), 64.0F / 1024);
}

TEST_F(LivePlugins, LoadsEditsAndPanicsAmongNotesEndInSilence) {
  rig.insert(model::BlockType::lv2, "late");
  rig.scene.find("late")->load_patch(library.load_effect("urn:test:late"), "");
  for (int round = 0; round < 60; ++round) {
    load(round % 2 == 0 ? R"({"lv2": {"uri": "urn:test:voice"}, "polyphony": {"max_voices": 2}})"
                        : R"({"lv2": {"uri": "urn:test:keys"}})");
    for (const int key : {40, 50, 60}) rig.note_on(key + round % 7, 100, key);
    rig.set({{"/fx/late/divisor", 1 + round % 3}, {"level", -round % 5}});
    EXPECT_GT(std::ranges::max(rig.run(0.02).left), 0) << round;
    if (round % 20 == 19) {
      rig.engine.panic();
      rig.run(0.02);
      // An effect is deaf while it is reset.
      rig.play("90 10 7F");
      ASSERT_TRUE(comes_to([](const Recording& heard) { return heard.left.back() > 0; }));
    }
  }
  rig.play("B0 7B 00");
  EXPECT_TRUE(rig.falls_silent());
}

TEST_F(LivePlugins, ASceneOfPluginsSurvivesSavingWithOrWithoutThem) {
  rig.insert(model::BlockType::lv2, "late");
  rig.scene.find("late")->load_patch(library.load_effect("urn:test:late"), "");
  load(
      R"({"lv2": {"uri": "urn:test:voice", "gate": "B", "vel": "", "freq_unit": "midi", "params": {"c": 0.1}}})");
  rig.set({{"/fx/late/bypass", 1}, {"/fx/late/divisor", 0.3}});
  rig.scene.routes = {};
  const std::string saved = formats::write_scene(rig.scene);
  const std::string saved_without = formats::write_scene(formats::read_scene(saved, "saved"));
  EXPECT_EQ(saved_without, saved);
  EXPECT_EQ(library.receive_scene(saved, "saved", library::Reach::any_file).blocks, rig.scene.blocks);
}

}  // namespace
}  // namespace carillon::test
