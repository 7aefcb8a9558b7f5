#include "rt/frame_clock.h"

#include <gtest/gtest.h>

namespace carillon::rt {
namespace {

using std::chrono::milliseconds;
const FrameClock::TimePoint kStart(std::chrono::hours(100));

TEST(FrameClock, EventsWithinAPeriodKeepTheirSpacingOnePeriodLater) {
  FrameClock clock;
  clock.begin_period(4800, 480, 48000, kStart);
  EXPECT_NEAR(clock.stamp(kStart + milliseconds(1)), 4800 + 480 + 48, 1);
  EXPECT_NEAR(clock.stamp(kStart + milliseconds(7)), 4800 + 480 + 336, 1);
}

TEST(FrameClock, ALateAudioThreadDoesNotPutANoteOff) {
  FrameClock clock;
  clock.begin_period(0, 480, 48000, kStart);
  EXPECT_LE(clock.stamp(kStart + milliseconds(500)), 2 * 480);
  EXPECT_NEAR(clock.frame_for(kStart + milliseconds(500)), 24000 + 480, 1);
}

TEST(FrameClock, WithNoAudioEverythingIsDueAtOnce) {
  FrameClock clock;
  clock.begin_period(0, 480, 48000, kStart);
  clock.stop();
  EXPECT_EQ(clock.stamp(kStart), kAtOnce);
}

}  // namespace
}  // namespace carillon::rt
