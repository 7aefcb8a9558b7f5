#include "io/patchbay.h"

#include <gtest/gtest.h>

namespace carillon::io {
namespace {

using namespace std::chrono_literals;
using Cables = std::vector<Cable>;

struct PatchbayTest : testing::Test {
  /// Shows the patchbay a graph with our port, these others and these cables, some time later.
  Cables observe(std::vector<std::string> peers, Cables cables, Patchbay::Clock::duration later = 10ms) {
    return patchbay.observe({{"out_1"}, std::move(peers), std::move(cables)}, now += later);
  }

  const Cable cable{"out_1", "mixer:in"};
  Patchbay patchbay;
  Patchbay::Clock::time_point now;
};

TEST_F(PatchbayTest, AWantedCableWaitsForItsPeer) {
  patchbay.want(cable);
  EXPECT_EQ(observe({}, {}), Cables{});
  EXPECT_EQ(observe({"mixer:in"}, {}, 1h), Cables{cable});
}

TEST_F(PatchbayTest, ACableThatTheUserPulledIsForgotten) {
  observe({"mixer:in"}, {cable});
  EXPECT_EQ(observe({"mixer:in"}, {}), Cables{});
  EXPECT_TRUE(patchbay.unsettled());
  observe({"mixer:in"}, {}, Patchbay::kSettling);
  patchbay.unplug_all();
  EXPECT_EQ(observe({"mixer:in"}, {}), Cables{});
}

TEST_F(PatchbayTest, ACableThatAnEndingClientPulledReturnsWithIt) {
  observe({"mixer:in"}, {cable});
  observe({"mixer:in"}, {});
  observe({}, {});
  observe({}, {}, 1h);
  EXPECT_EQ(observe({"mixer:in"}, {}), Cables{cable});
}

TEST_F(PatchbayTest, ACableThatAnEndingServerPulledReturnsWithIt) {
  observe({"mixer:in"}, {cable});
  observe({"mixer:in"}, {});
  patchbay.unplug_all();
  EXPECT_EQ(observe({"mixer:in"}, {}, 1h), Cables{cable});
}

TEST_F(PatchbayTest, ACableThatNeverGoesInIsGivenUp) {
  patchbay.want(cable);
  int attempts = 0;
  while (attempts < 1000 && !observe({"mixer:in"}, {}).empty()) ++attempts;
  EXPECT_GT(attempts, 1);
  EXPECT_LT(attempts, 1000);
  EXPECT_FALSE(patchbay.unsettled());
}

TEST_F(PatchbayTest, OnlyTheLongestAbsentAreForgottenWhenThereAreTooMany) {
  const auto recorder = [](std::size_t number) { return "recorder-" + std::to_string(number) + ":in"; };
  for (std::size_t number = 0; number <= Patchbay::kMaxAbsent + 1; ++number) {
    observe({recorder(number)}, {{"out_1", recorder(number)}});
  }
  EXPECT_EQ(observe({recorder(0), recorder(9)}, {}), (Cables{{"out_1", recorder(9)}}));
}

}  // namespace
}  // namespace carillon::io
