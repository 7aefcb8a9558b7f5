#include "rt/handover.h"

#include <gtest/gtest.h>

#include "rt/keeper.h"

namespace carillon::rt {
namespace {

class HandingOver : public testing::Test {
 protected:
  void publish(int value, Frame due = kAtOnce) {
    auto snapshot = std::make_shared<const int>(value);
    published_.emplace_back(snapshot);
    handover_.publish(std::move(snapshot), due);
    handover_.collect();
  }
  int adopt() {
    int seen = 0;
    EXPECT_NE(handover_.next_due(), kNever);
    handover_.adopt([&](const int& value, Generation) { seen = value; });
    return seen;
  }
  std::ptrdiff_t alive() {
    handover_.collect();
    return std::count_if(published_.begin(), published_.end(),
                         [](const auto& each) { return !each.expired(); });
  }

  Handover<int> handover_;
  std::vector<std::weak_ptr<const int>> published_;
};

TEST_F(HandingOver, TheSnapshotInUseOutlivesTwoCommitsInOnePeriod) {
  publish(1);
  EXPECT_EQ(adopt(), 1);
  publish(2);
  publish(3);
  EXPECT_FALSE(published_[0].expired());
  EXPECT_EQ(adopt(), 3);
  EXPECT_EQ(handover_.acknowledged(), 3U);
  EXPECT_EQ(alive(), 1);
}

TEST_F(HandingOver, MemoryIsBoundedWhileNoAudioThreadRuns) {
  for (int value = 0; value < 1000; ++value) publish(value);
  EXPECT_EQ(alive(), 1);
  for (int value = 0; value < 1000; ++value) publish(value, value);
  EXPECT_LE(alive(), static_cast<int>(Handover<int>::kMostWaiting));
}

TEST_F(HandingOver, TimedSnapshotsComeInTurnEachWithItsFrame) {
  publish(1, 100);
  publish(2, 200);
  EXPECT_EQ(handover_.next_due(), 100);
  EXPECT_EQ(adopt(), 1);
  publish(3, 300);
  EXPECT_EQ(handover_.next_due(), 200);
  EXPECT_EQ(adopt(), 2);
  EXPECT_EQ(adopt(), 3);
  EXPECT_EQ(handover_.next_due(), kNever);
}

TEST_F(HandingOver, ALaterSnapshotDoesNotLetATimedOneOutEarly) {
  publish(1, 100);
  publish(2);
  EXPECT_EQ(handover_.next_due(), 100);
  EXPECT_EQ(adopt(), 2);
}

TEST(Keeper, FreesAThingOnlyWhenItIsTheLastHolderAndIsAsked) {
  Keeper keeper;
  auto held = keeper.keep(std::make_shared<int>(1));
  const std::weak_ptr<int> watched = held;
  keeper.collect();
  held.reset();
  EXPECT_FALSE(watched.expired());
  keeper.collect();
  EXPECT_TRUE(watched.expired());
}

}  // namespace
}  // namespace carillon::rt
