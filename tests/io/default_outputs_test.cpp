#include "io/default_outputs.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace carillon::io {
namespace {

using namespace std::chrono_literals;
using Names = std::vector<std::string>;

struct DefaultOutputsTest : testing::Test {
  /// Some time later the server has these outputs. Returns what out_1 and out_2 then lead to.
  Names with_outputs(const Names& outputs, Patchbay::Clock::duration later = 1min) {
    now += later;
    std::erase_if(cables, [&](const Cable& cable) { return std::ranges::count(outputs, cable.peer) == 0; });
    for (const Cable& cable : defaults.observe(outputs, now)) std::erase(cables, cable);
    for (const Cable& cable : patchbay.observe({{"out_1", "out_2"}, outputs, cables}, now))
      cables.push_back(cable);
    patchbay.observe({{"out_1", "out_2"}, outputs, cables}, now);
    std::ranges::sort(cables);
    Names peers;
    for (const Cable& cable : cables) peers.push_back(cable.peer);
    return peers;
  }

  Names with_cards(const Names& cards, Patchbay::Clock::duration later = 1min) {
    Names outputs;
    for (const std::string& card : cards) outputs.insert(outputs.end(), {card + ":L", card + ":R"});
    return with_outputs(outputs, later);
  }

  /// The user pulls every cable, and leaves it so.
  void pull_cables(const Names& cards) {
    cables.clear();
    with_cards(cards);
    with_cards(cards);
  }

  static Names both(const std::string& card) { return {card + ":L", card + ":R"}; }

  Patchbay patchbay;
  DefaultOutputs defaults{patchbay};
  std::vector<Cable> cables;
  Patchbay::Clock::time_point now;
};

TEST_F(DefaultOutputsTest, AreTheFirstTwoAsSoonAsThereAreAny) {
  EXPECT_EQ(with_cards({}), Names{});
  EXPECT_EQ(with_cards({"usb", "hdmi"}), both("usb"));
}

TEST_F(DefaultOutputsTest, ASecondChannelMayComeLateButNotFromAnotherCard) {
  EXPECT_EQ(with_outputs({"usb:L", "hdmi:L", "hdmi:R"}), Names{"usb:L"});
  EXPECT_EQ(with_cards({"hdmi", "usb"}), both("usb"));
}

TEST_F(DefaultOutputsTest, FollowTheServersOrderWhileItFindsItsCards) {
  with_cards({"placeholder"});
  EXPECT_EQ(with_cards({"hdmi"}, 200ms), both("hdmi"));
  EXPECT_TRUE(defaults.unsettled(now));
  EXPECT_EQ(with_cards({"usb", "hdmi"}, 200ms), both("usb"));
  EXPECT_EQ(with_cards({"usb", "hdmi"}), both("usb"));
  EXPECT_FALSE(defaults.unsettled(now));
}

TEST_F(DefaultOutputsTest, ACardThatIsPluggedInLaterDoesNotTakeTheSound) {
  with_cards({"usb"});
  EXPECT_EQ(with_cards({"headset", "usb"}, DefaultOutputs::kSettling), both("usb"));
}

TEST_F(DefaultOutputsTest, AnotherCardStandsInUntilTheChosenOneIsBack) {
  with_cards({"placeholder"});
  EXPECT_EQ(with_cards({"usb", "laptop"}), both("usb"));
  EXPECT_EQ(with_cards({"laptop"}), both("laptop"));
  EXPECT_EQ(with_cards({"laptop", "usb"}, 200ms), both("usb"));
  EXPECT_EQ(with_cards({"laptop", "usb"}, 200ms), both("usb"));
}

TEST_F(DefaultOutputsTest, AStandInThatWasAwayDoesNotJoinInWhenItReturns) {
  for (const char* card : {"usb", "headset", "laptop", "usb"}) with_cards({card});
  EXPECT_EQ(with_cards({"headset", "laptop", "usb"}), both("usb"));
}

TEST_F(DefaultOutputsTest, NothingStandsInForCablesThatTheUserPulled) {
  with_cards({"usb", "laptop"});
  pull_cables({"usb", "laptop"});
  EXPECT_EQ(with_cards({"laptop"}), Names{});
  EXPECT_EQ(with_cards({"usb", "laptop"}), Names{});
}

TEST_F(DefaultOutputsTest, AStandInWithOneChannelPassesOnWhetherTheOtherIsWanted) {
  with_cards({"usb"});
  with_outputs({"headset:mono"});
  EXPECT_EQ(with_cards({"laptop"}), both("laptop"));

  with_cards({"usb"});
  pull_cables({"usb"});
  EXPECT_EQ(with_outputs({"headset:mono"}), Names{});
  EXPECT_EQ(with_cards({"laptop"}), Names{});
}

TEST_F(DefaultOutputsTest, TheChosenCardReturnsThoughTheUserPulledItsStandIn) {
  with_cards({"usb", "laptop"});
  with_cards({"laptop"});
  pull_cables({"laptop"});
  EXPECT_EQ(with_cards({"usb", "laptop"}), both("usb"));
}

TEST_F(DefaultOutputsTest, AnyNumberOfCardsMayStandInForOneAnother) {
  for (std::size_t number = 0; number < 3 * DefaultOutputs::kMaxChoices; ++number) {
    const std::string card = "card " + std::to_string(number);
    EXPECT_EQ(with_cards({card}), both(card));
  }
}

}  // namespace
}  // namespace carillon::io
