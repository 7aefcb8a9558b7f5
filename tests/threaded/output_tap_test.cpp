#include "rt/output_tap.h"

#include <gtest/gtest.h>

#include <memory>
#include <numeric>
#include <thread>

#include "rt/audio_scope.h"

namespace carillon::rt {
namespace {

/// No divisor of the capacity, so that periods straddle its end.
constexpr int kTapPeriod = 1000;

/// Frames count up on the left and down on the right.
void write_period(OutputTap& tap, int first) {
  std::array<float, kTapPeriod> left{};
  std::array<float, kTapPeriod> right{};
  std::iota(left.begin(), left.end(), static_cast<float>(first));
  std::ranges::transform(left, right.begin(), std::negate());
  const AudioScope audio;
  tap.write(left.data(), right.data(), kTapPeriod);
}

TEST(OutputTap, AReaderOnAnotherThreadGetsEveryFrameThatWasTakenInOrder) {
  constexpr int kFrames = 300 * kTapPeriod;
  const auto tap = std::make_unique<OutputTap>();
  const std::jthread audio([&] {
    // A period that was left out is offered again.
    while (tap->written() < kFrames) {
      write_period(*tap, static_cast<int>(tap->written()));
      std::this_thread::yield();
    }
  });

  int frames = 0;
  int wrong = 0;
  for (int round = 0; frames < kFrames; ++round) {
    tap->set_open(round % 8 != 0);
    std::this_thread::yield();
    tap->read([&](float left, float right) {
      wrong += left != static_cast<float>(frames) || right != -left ? 1 : 0;
      ++frames;
    });
  }
  EXPECT_EQ(frames, kFrames);
  EXPECT_EQ(wrong, 0);
}

TEST(OutputTap, LeavesOutWholePeriodsWhileItIsClosedOrFull) {
  const auto tap = std::make_unique<OutputTap>();
  write_period(*tap, -kTapPeriod);
  tap->set_open(true);
  for (int period = 0; period < 70; ++period) write_period(*tap, period * kTapPeriod);

  std::vector<float> heard;
  tap->read([&](float left, float /*right*/) { heard.push_back(left); });
  std::vector<float> first(OutputTap::kCapacity / kTapPeriod * kTapPeriod);
  std::iota(first.begin(), first.end(), 0.0F);
  EXPECT_EQ(heard, first);
}

}  // namespace
}  // namespace carillon::rt
