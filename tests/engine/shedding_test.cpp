#include "engine/listening.h"

namespace carillon::test {
namespace {

/// A machine on which each voice takes a set share of every period.
class Shedding : public testing::Test {
 protected:
  Shedding() {
    present_ = this;
    rig_.work_clock = []() noexcept {
      const double load = present_->voice_load_ * present_->rig_.engine.statistics().voices;
      return present_->seconds_ += load * present_->rig_.period / 48000;
    };
    rig_.scene.routes.edit([](auto& routes) { routes.front().channel = 1; });
    rig_.add_part("second", patch(), 2);
    rig_.commit();
  }

  static SettingList patch() { return soft_sine() + SettingList{{"voice/amp_env/release", 60}}; }

  /// Held: 45, 57 and, quietly, 69. Releasing: 81 and, quietly, 93.
  void play_five() {
    rig_.play("90 2D 7F, 91 39 60, 90 45 10, 91 51 7F, 90 5D 40");
    rig_.play("81 51 00, 80 5D 00", 480);
    rig_.run(0.1);
  }

  std::vector<int> keys_heard() {
    const auto samples = settled(rig_);
    std::vector<int> keys;
    for (int key = 45; key <= 93; key += 12) {
      if (amplitude_at(samples, key_hz(key)) > 0.01) keys.push_back(key);
    }
    return keys;
  }

  Rig rig_{patch()};
  double voice_load_ = 0;

 private:
  inline static Shedding* present_ = nullptr;
  double seconds_ = 0;
};

TEST_F(Shedding, TakesTheQuietestReleasingVoicesFirstAndThenTheQuietestHeld) {
  play_five();
  voice_load_ = 0.165;
  EXPECT_EQ(keys_heard(), (std::vector{45, 57, 69, 81, 93}));
  voice_load_ = 0.174;
  EXPECT_EQ(keys_heard(), (std::vector{45, 57, 69, 81}));
  voice_load_ = 0.22;
  EXPECT_EQ(keys_heard(), (std::vector{45, 57, 69}));
  voice_load_ = 0.3;
  EXPECT_EQ(keys_heard(), (std::vector{45, 57}));
  EXPECT_EQ(rig_.engine.statistics().shed_voices, 3U);
}

TEST_F(Shedding, MakesNoClickAndLeavesNothingStuck) {
  rig_.play("90 2D 7F, 91 2D 7F");
  Recording sound = rig_.run_frames(2509);
  voice_load_ = 5;
  sound += rig_.run(0.05);
  EXPECT_EQ(rig_.engine.statistics().voices, 1);
  EXPECT_LE(largest_step(sound.left), 2 * own_step(110, 2 * kFullVoice));
  rig_.play("80 2D 00, 81 2D 00");
  rig_.run_frames(64);
  EXPECT_EQ(rig_.engine.statistics().held_notes, 0);
}

TEST_F(Shedding, OneSlowPeriodCostsNoVoice) {
  play_five();
  voice_load_ = 5;
  rig_.run_frames(rig_.period);
  voice_load_ = 0.1;
  EXPECT_EQ(keys_heard().size(), 5U);
}

TEST(Stealing, TheNotesOfAChordDoNotTakeEachOtherForTheQuietest) {
  Rig rig(soft_sine() +
          SettingList{{"polyphony/max_voices", 2}, {"polyphony/stealing_mode", "quietest_first"}});
  rig.play("90 2D 40, 90 39 40");
  rig.run(0.1);
  rig.play("90 45 7F, 90 51 7F");
  const auto samples = settled(rig);
  EXPECT_NEAR(amplitude_at(samples, 440), kFullVoice, 1e-3);
  EXPECT_NEAR(amplitude_at(samples, 880), kFullVoice, 1e-3);
}

}  // namespace
}  // namespace carillon::test
