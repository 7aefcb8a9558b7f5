#include "midi/clock_follower.h"

#include <gtest/gtest.h>

namespace carillon::midi {
namespace {

TEST(ClockFollower, JitterOfAMillisecondDoesNotMoveTheTempo) {
  ClockFollower clock(48000);
  std::optional<float> settled;
  for (int tick = 0; tick < 240; ++tick) {
    const Frame frame = tick * 1000 + tick * 7 % 5 * 12;
    clock.tick(1, frame);
    if (tick == 48) settled = clock.tempo(frame);
    if (tick > 48) EXPECT_EQ(clock.tempo(frame), settled);
  }
  EXPECT_NEAR(settled.value_or(0), 120, 0.4);
}

TEST(ClockFollower, TheFirstDeviceLeadsUntilItFallsSilent) {
  ClockFollower clock(48000);
  for (Frame frame = 0; frame < 192000; frame += 100) {
    if (frame % 1000 == 0 && frame < 48000) clock.tick(1, frame);
    if (frame % 800 == 0) clock.tick(2, frame);
    if (frame == 47000) EXPECT_EQ(clock.tempo(frame), 120);
  }
  EXPECT_EQ(clock.tempo(192000), 150);
  EXPECT_EQ(clock.tempo(240000), std::nullopt);
}

}  // namespace
}  // namespace carillon::midi
