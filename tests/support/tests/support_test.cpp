// The measuring tools, held against signals and faults that are known.
#include <gtest/gtest-spi.h>
#include <gtest/gtest.h>
#include <malloc.h>
#include <unistd.h>

#include <cmath>
#include <condition_variable>
#include <limits>
#include <mutex>
#include <shared_mutex>
#include <thread>

#include "rt/audio_scope.h"
#include "support/signal.h"
#include "support/trap.h"

namespace carillon::test {
namespace {

std::vector<float> mixed(std::vector<float> a, const std::vector<float>& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += b[i];
  return a;
}

TEST(Signal, PitchIsWithinAHundredthOfACentBesideAHarmonic) {
  for (const double rate : {44100.0, 96000.0}) {
    for (const int key : {21, 40, 69, 108}) {
      const auto frames = static_cast<std::size_t>(rate / 2);
      const auto tone = mixed(sine(key_hz(key), 0.5, frames, rate), sine(2 * key_hz(key), 0.3, frames, rate));
      EXPECT_NEAR(cents(pitch_hz(tone, rate), key_hz(key)), 0, 0.01) << key;
      EXPECT_NEAR(cents(pitch_hz_between(tone, 1.8 * key_hz(key), 2.2 * key_hz(key), rate), key_hz(key)),
                  1200, 0.01);
    }
  }
}

TEST(Signal, AnAlias120DecibelsDownIsFoundAndMeasured) {
  const auto tone = mixed(sine(440, 0.5, 48000), sine(880, 0.25, 48000));
  EXPECT_NEAR(amplitude_at(tone, 880), 0.25, 1e-6);
  EXPECT_NEAR(centroid_hz(tone), (2 * 440 + 880) / 3.0, 1);
  EXPECT_LT(to_db(strongest_non_harmonic(tone, 440).amplitude), -135);

  const Partial alias = strongest_non_harmonic(mixed(tone, sine(1234.5, 1e-6, 48000)), 440);
  EXPECT_NEAR(alias.hz, 1234.5, 1);
  EXPECT_NEAR(to_db(alias.amplitude), -120, 0.5);
}

TEST(Signal, LevelsAndStepsAreThoseOfTheSamples) {
  const std::vector<float> samples{0, 0.5, -1, 0};
  EXPECT_EQ(peak(samples), 1);
  EXPECT_DOUBLE_EQ(rms(samples), std::sqrt(1.25 / 4));
  EXPECT_EQ(largest_step(samples), 1.5);
  EXPECT_EQ(first_sound(samples), 1U);
  EXPECT_EQ(last_sound(samples), 2U);
  EXPECT_EQ(first_sound(samples, 1), std::nullopt);
  EXPECT_TRUE(all_finite(samples) && no_subnormal(samples));
}

TEST(Signal, BadNumbersCannotHide) {
  const std::vector<float> broken{0, std::numeric_limits<float>::quiet_NaN(), 1, 1};
  EXPECT_TRUE(std::isnan(peak(broken)) && std::isnan(largest_step(broken)));
  EXPECT_FALSE(all_finite(broken));
  EXPECT_FALSE(no_subnormal(std::vector{std::numeric_limits<float>::denorm_min()}));
}

class Trap : public testing::Test {
 protected:
  void SetUp() override {
    if (!kTrapIsSet) GTEST_SKIP() << "a sanitizer holds the allocator";
  }

  template <class Action>
  static const char* caught(Action action) {
    const rt::AudioScope scope;
    action();
    return take_trapped_call();
  }

  void* memory_ = nullptr;
};

TEST_F(Trap, CatchesEachWayToTakeOrFreeMemory) {
  EXPECT_STREQ(caught([&] { memory_ = malloc(8); }), "malloc");
  EXPECT_STREQ(caught([&] { memory_ = realloc(memory_, 16); }), "realloc");  // NOLINT(*-realloc-usage)
  EXPECT_STREQ(caught([&] { free(memory_); }), "free");
  EXPECT_STREQ(caught([] { free(calloc(1, 8)); }), "calloc");
  EXPECT_STREQ(caught([] { free(memalign(64, 64)); }), "memalign");
  EXPECT_STREQ(caught([] { free(aligned_alloc(64, 64)); }), "aligned_alloc");
  EXPECT_STREQ(caught([&] { free(posix_memalign(&memory_, 64, 64) == 0 ? memory_ : nullptr); }),
               "posix_memalign");
  EXPECT_STREQ(caught([&] { memory_ = new int; }), "malloc");
  EXPECT_STREQ(caught([&] { delete static_cast<int*>(memory_); }), "free");
}

TEST_F(Trap, CatchesLocksWaitsAndSleeps) {
  const std::chrono::nanoseconds instant(1);
  std::mutex mutex;
  std::shared_mutex shared;
  std::condition_variable condition;
  EXPECT_STREQ(caught([&] { const std::lock_guard lock(mutex); }), "pthread_mutex_lock");
  EXPECT_STREQ(caught([&] { const std::shared_lock lock(shared); }), "pthread_rwlock_rdlock");
  EXPECT_STREQ(caught([&] { const std::lock_guard lock(shared); }), "pthread_rwlock_wrlock");
  EXPECT_STREQ(caught([&] { condition.notify_one(); }), "pthread_cond_signal");
  std::unique_lock lock(mutex);
  EXPECT_STREQ(caught([&] { condition.wait_for(lock, instant); }), "pthread_cond_clockwait");
  EXPECT_STREQ(caught([&] { std::this_thread::sleep_for(instant); }), "nanosleep");
  EXPECT_STREQ(caught([] { usleep(1); }), "usleep");
  EXPECT_STREQ(caught([] { std::this_thread::yield(); }), "sched_yield");
  EXPECT_STREQ(caught([] { return write(STDERR_FILENO, "", 0); }), "write");
}

TEST_F(Trap, LeavesOtherCodeAlone) {
  free(malloc(8));
  EXPECT_EQ(caught([] {}), nullptr);
}

TEST_F(Trap, FailsTheTest) {
  {
    const rt::AudioScope scope;
    free(malloc(8));
  }
  EXPECT_NONFATAL_FAILURE(fail_if_trapped(), "The audio thread called malloc");
}

}  // namespace
}  // namespace carillon::test
