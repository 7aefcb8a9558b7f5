// A property compares two servers in one process. If one crashes, the test must end and not spin.
#include <gtest/gtest.h>
#include <unistd.h>

#include <csignal>

#include "control/crash_guard.h"
#include "library/library.h"

namespace carillon::test {
namespace {

void crash_under_two_guards() {
  const library::Library library({}, {});
  const control::CrashGuard first("/nonexistent", library.plugins());
  const control::CrashGuard second("/nonexistent", library.plugins());
  alarm(60);
  raise(SIGTRAP);
}

TEST(TwoServersDeathTest, ACrashStillEndsTheProcess) {
  EXPECT_EXIT(crash_under_two_guards(), testing::KilledBySignal(SIGTRAP), "");
}

}  // namespace
}  // namespace carillon::test
