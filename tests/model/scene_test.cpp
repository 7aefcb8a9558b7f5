#include "model/scene.h"

#include "model/asset_names.h"
#include "model/limits.h"
#include "model/patch_rows.h"
#include "model/path.h"
#include "model/refusal.h"
#include "model/validate.h"

namespace carillon::model {
namespace {

using test::refuses;

/// lead (0) into trim (1) into out (2).
class SmallScene : public testing::Test {
 protected:
  SmallScene() {
    scene.add(BlockType::poly_synth, "lead");
    scene.add(BlockType::gain, "trim");
    scene.add(BlockType::output, "out");
    scene.connect(0, 1);
    scene.connect(1, 2);
    scene.macros = std::vector<Macro>{{"volume", 1, "level"}};
    validate(scene);
  }

  testing::AssertionResult is_invalid(const std::string& words) const {
    return refuses([&] { validate(scene); }, words);
  }

  Scene scene;
};

TEST_F(SmallScene, AMacroAndItsParameterAreOneValue) {
  set(scene, resolve(scene, "/macro/volume"), -6.0);
  EXPECT_EQ(get(scene, resolve(scene, "/fx/trim/level")), Value(-6.0));
  EXPECT_EQ(path_of(scene, resolve(scene, "/norm/macro/volume")), "/fx/trim/level");
}

TEST_F(SmallScene, TheMiddleOfTheCutoffFaderIsTheGeometricMean) {
  set(scene, resolve(scene, "/norm/part/lead/voice/filter/cutoff"), 0.5);
  EXPECT_NEAR(scene.part("lead").settings->number(patch::filter("cutoff")), 632.456, 0.01);
}

TEST_F(SmallScene, AWrongPathIsAnsweredWithTheNearest) {
  const auto suggests = [&](const char* typed, const std::string& words) {
    return refuses([&] { resolve(scene, typed); }, words, ErrorCode::not_found);
  };
  EXPECT_TRUE(suggests("/part/lead/voice/filter/cutof", R"(mean "/part/lead/voice/filter/cutoff")"));
  EXPECT_TRUE(suggests("/part/laed/level", R"(mean "/part/lead/level")"));
  EXPECT_TRUE(suggests("tempo", R"(mean "/tempo")"));
  EXPECT_TRUE(suggests("/part/lead/voice", "is a branch"));
}

TEST_F(SmallScene, NoFragmentOfAPathNamesAParameter) {
  for (const char* path :
       {"", "/", "/norm", "/part", "/part/", "/fx/", "/macro/", "/fx/lead/level", "/part/trim/level"}) {
    EXPECT_FALSE(find_address(scene, path)) << path;
    EXPECT_THROW(resolve(scene, path), Error) << path;
  }
}

TEST_F(SmallScene, EveryListedPathResolvesToItself) {
  const auto all = addresses_under(scene, "/");
  ASSERT_GT(all.size(), patch::kParameterCount);
  for (const auto& [path, address] : all)
    ASSERT_EQ(resolve(scene, path).parameter, address.parameter) << path;
}

TEST_F(SmallScene, EditingACopyLeavesTheOriginalAndSharesTheRest) {
  Scene copy = scene;
  set(copy, resolve(copy, "/fx/trim/level"), -3.0);
  EXPECT_EQ(get(scene, resolve(scene, "/fx/trim/level")), Value(0.0));
  EXPECT_EQ(&*copy.blocks[0].settings, &*scene.blocks[0].settings);
}

TEST_F(SmallScene, ACycleIsRefused) {
  const BlockId second = scene.add(BlockType::gain, "second").id;
  scene.connect(1, second);
  scene.connect(second, 1);
  EXPECT_TRUE(is_invalid("cycle"));
}

TEST_F(SmallScene, ANameMustBeUniqueAndFitAnOscAddress) {
  scene.blocks[1].name = "lead";
  EXPECT_TRUE(is_invalid(R"(already a block named "lead")"));
  scene.blocks[1].name = "a/b";
  EXPECT_TRUE(is_invalid("must be text with none of"));
}

TEST_F(SmallScene, OnePartPastTheLimitIsRefusedByTheLimit) {
  while (scene.blocks.size() < kMaxParts + 2)
    scene.add(BlockType::poly_synth, "p" + std::to_string(scene.blocks.size()));
  validate(scene);
  scene.add(BlockType::poly_synth, "more");
  EXPECT_TRUE(refuses([&] { validate(scene); }, "at most 32 parts", ErrorCode::limit));
}

TEST_F(SmallScene, ARouteNeedsAPartAChannelAndKeysInOrder) {
  scene.routes = std::vector<Route>{{.part = "trim"}};
  EXPECT_TRUE(is_invalid(R"(there is no part "trim")"));
  scene.routes = std::vector<Route>{{.part = "lead", .channel = 17}};
  EXPECT_TRUE(is_invalid("channel 17"));
  scene.routes = std::vector<Route>{{.part = "lead", .note_low = 61, .note_high = 60}};
  EXPECT_TRUE(is_invalid("above the highest"));
}

TEST_F(SmallScene, ACcMapStaysWithinItsParameterAndOffTheModeMessages) {
  scene.cc_maps = std::vector<CcMap>{{.cc = 120, .path = "/tempo"}};
  EXPECT_TRUE(is_invalid("controller 120"));
  scene.cc_maps = std::vector<CcMap>{{.cc = 1, .path = "/tempo", .max = 1000}};
  EXPECT_TRUE(is_invalid("1000 is outside"));
}

TEST_F(SmallScene, TheTablesOfItsProgramsAreAmongItsAssets) {
  Program program;
  program.patch.edit([](Patch& sound) { sound.set(patch::oscillator(1, "table"), "organ"); });
  scene.programs = std::vector{program};
  EXPECT_EQ(asset_names(scene).tables, (std::set<TableName>{{"organ", 0}}));
}

TEST(DevicePattern, IsANameOrAGlob) {
  EXPECT_TRUE(device_matches("*", "Keys:port 1"));
  EXPECT_TRUE(device_matches("K*:port ?", "Keys:Keys:port 1"));
  EXPECT_FALSE(device_matches("Keys", "Keys:port 1"));
  EXPECT_FALSE(device_matches("*1", "Keys:port 12"));
}

}  // namespace
}  // namespace carillon::model
