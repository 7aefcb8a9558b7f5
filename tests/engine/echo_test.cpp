#include <gmock/gmock.h>

#include "rig/gear.h"
#include "rig/rig.h"

namespace carillon::test {
namespace {

/// A control surface whose controller 20 moves the drive, from 0 to 48 dB.
class Surface : public testing::Test {
 protected:
  static constexpr const char* kName = "Desk:port";
  static constexpr const char* kDrive = "voice/filter/drive";

  Surface() { rig_.queue(kName); }

  void map(model::CcMap cc_map) {
    cc_map.path = std::string("/part/main/") + kDrive;
    if (cc_map.cc == 0) cc_map.cc = 20;
    rig_.scene.cc_maps = std::vector{cc_map};
    rig_.commit();
  }
  std::string hears_within(double seconds) {
    rig_.run(seconds);
    return desk_.hear();
  }
  std::string hears_of(double drive_db) {
    rig_.set({{kDrive, drive_db}});
    return hears_within(0.05);
  }

  Rig rig_;
  Gear desk_{rig_.engine, kName};
};

TEST_F(Surface, IsToldTheValueAtFirstAndThenEachChange) {
  map({.channel = 3, .echo = true});
  EXPECT_EQ(hears_within(1), "B2 14 00");
  EXPECT_EQ(hears_of(48), "B2 14 7F");
  EXPECT_EQ(hears_of(47.99), "");
}

TEST_F(Surface, IsToldNothingUnasked) {
  map({});
  EXPECT_EQ(hears_of(48), "");
}

TEST_F(Surface, IsNotToldWhatItDidItself) {
  map({.echo = true});
  hears_within(1);
  for (const char* move : {"B0 14 01", "B0 14 22", "B0 14 7F"}) {
    rig_.play(move, 0, kName);
    EXPECT_EQ(hears_within(1), "");
  }
}

TEST_F(Surface, IsToldWhatAnotherControllerDid) {
  map({.echo = true});
  hears_within(1);
  rig_.play("B0 14 22");
  EXPECT_EQ(hears_within(0.05), "B0 14 22");
}

TEST_F(Surface, HasItsMotorLeftAloneUnderAHand) {
  map({.echo = true});
  rig_.play("B0 14 22", 100, kName);
  hears_within(0.01);
  EXPECT_EQ(hears_of(48), "");
  EXPECT_EQ(hears_within(0.3), "B0 14 7F");
}

TEST_F(Surface, ThatReturnsWhatItIsSentNeitherLoopsNorRoundsTheValue) {
  for (const model::CcMode mode :
       {model::CcMode::absolute, model::CcMode::fourteen_bit, model::CcMode::nrpn, model::CcMode::relative}) {
    map({.mode = mode, .echo = true});
    hears_within(1);
    const std::string first = hears_of(10.125);
    const std::string second = hears_of(30.125);
    ASSERT_NE(second, "");
    for (const std::string& returned : {first, second}) rig_.play(returned, 0, kName);
    EXPECT_EQ(hears_within(1), "");
    EXPECT_EQ(rig_.get(kDrive), 30.125);
    EXPECT_FALSE(rig_.engine.heard_controller() && mode != model::CcMode::nrpn);
  }
}

TEST_F(Surface, IsToldAllFourteenBits) {
  rig_.set({{kDrive, 48.0 * 4101 / 16383}});
  map({.mode = model::CcMode::fourteen_bit, .echo = true});
  EXPECT_EQ(hears_within(1), "B0 14 20, B0 34 05");
  map({.cc = 300, .mode = model::CcMode::nrpn, .echo = true});
  EXPECT_EQ(hears_within(1), "B0 63 02, B0 62 2C, B0 06 20, B0 26 05");
}

TEST_F(Surface, HasTheRingOfAnEncoderFollowItsSteps) {
  map({.mode = model::CcMode::relative, .echo = true});
  hears_within(1);
  rig_.play("B0 14 05", 0, kName);
  EXPECT_EQ(hears_within(0.05), "B0 14 05");
}

TEST_F(Surface, IsToldAgainWhenItIsConnectedAgain) {
  map({.min = 48, .max = 0, .echo = true});
  hears_within(1);
  desk_.queue()->connected();
  EXPECT_EQ(hears_within(1), "B0 14 7F");
}

TEST_F(Surface, MayListenUnderAnotherName) {
  Gear lights(rig_.engine, "Desk:lights");
  map({.device = kName, .echo_to = "Desk:lights"});
  EXPECT_EQ(hears_within(1), "");
  EXPECT_EQ(lights.hear(), "B0 14 00");
}

}  // namespace
}  // namespace carillon::test
