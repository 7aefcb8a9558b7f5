#include "rt/workers.h"

#include <gtest/gtest.h>

#include "rig/rig.h"
#include "support/signal.h"

namespace carillon::test {
namespace {

/// Four parts with enough voices to be worth sharing out, and a resonance that rings on into the noise floor.
class Orchestra : public Rig {
 public:
  Orchestra() : Rig({}, {.period = 256}) {
    scene.routes = {};
    for (int channel = 1; channel <= 4; ++channel) {
      add_part("part" + std::to_string(channel),
               {{"voice/oscillator1/unison/voices", 8}, {"voice/filter/resonance", 0.2 * channel}}, channel);
    }
    commit();
  }

  Recording bar(int number) {
    for (std::uint8_t note = 0; note < 32; ++note) {
      const auto status = static_cast<std::uint8_t>(0x90 + note % 4);
      const auto key = static_cast<std::uint8_t>(40 + note + number % 3);
      queue().live.push(engine.frame() + 3 * note, std::array<std::uint8_t, 3>{status, key, 100});
    }
    return run_frames(2048);
  }
};

TEST(Workers, GiveTheVerySamplesThatOneThreadGives) {
  Orchestra alone;
  Orchestra helped;
  const rt::Workers workers(helped.engine.crew(), 2);
  for (int bar = 0; helped.engine.crew().jobs_by_workers() < 20; ++bar)
    ASSERT_EQ(helped.bar(bar), alone.bar(bar)) << bar;
}

TEST(Workers, FlushSubnormalNumbersAsTheAudioThreadDoes) {
  rt::Crew crew;
  const rt::Workers workers(crew, 1);
  std::array<float, 2> results{1, 1};
  std::atomic<int> begun{0};
  while (!crew.has_idle_worker()) std::this_thread::yield();
  crew.run(2, 1, [&](int job) {
    for (++begun; begun < 2;) continue;  // So that each thread takes one.
    const volatile float tiny = 1e-30F;
    results[job] = tiny * 1e-10F;
  });
  // This thread is no audio thread, and keeps its own.
  EXPECT_EQ(std::count(results.begin(), results.end(), 0.0F), 1);
}

TEST(Workers, AreLeftAsleepWhenThereIsLittleToDo) {
  Orchestra rig;
  const rt::Workers workers(rig.engine.crew(), 1);
  rig.play("90 3C 64, 91 3C 64, 92 3C 64");
  EXPECT_GT(peak(rig.run(0.5).left), 0.1);
  EXPECT_EQ(rig.engine.crew().jobs_by_workers(), 0);
}

TEST(Workers, CanBeDismissedAndLentAgainWhileItRenders) {
  Orchestra rig;
  rig.bar(0);
  const std::jthread audio([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) rig.run_frames(256);
  });
  for (int round = 0; round < 20; ++round) {
    const long before = rig.engine.crew().jobs_by_workers();
    const rt::Workers workers(rig.engine.crew(), 1 + round % 3);
    while (round % 2 == 1 && rig.engine.crew().jobs_by_workers() == before) std::this_thread::yield();
  }
  EXPECT_EQ(rig.engine.statistics().voices, 32);
}

}  // namespace
}  // namespace carillon::test
