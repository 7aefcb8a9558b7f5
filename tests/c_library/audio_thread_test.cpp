// What libcarillon promises to a host's audio thread.
#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <cfenv>
#include <limits>
#include <thread>
#include <vector>

#include "c_library/host.h"
#include "rt/audio_scope.h"
#include "support/trap.h"

namespace carillon::c_host {
namespace {

/// On a new thread, since a thread's first touch of a variable of its own may allocate.
template <class Calls>
void run_under_the_trap(const Calls& calls) {
  std::thread([&] {
    const rt::AudioScope scope;
    calls();
  }).join();
}

TEST(CLibrary, NoRealTimeCallAllocatesOrLocksEvenToFail) {
  Host host(nullptr);
  ASSERT_EQ(carillon_set_text(host.engine, "/part/main/voice/oscillator1/waveform", "square"), CARILLON_OK);
  const std::vector<carillon_event> flood(10000, {host.keys, kKeyDown.data(), 3, 5});
  const carillon_event late{host.keys, kKeyUp.data(), 3, Host::kFrames};
  carillon_queue_counts counts = CARILLON_QUEUE_COUNTS_INIT;
  std::array<carillon_result, 7> results{};
  const char* why = nullptr;

  run_under_the_trap([&] {
    for (int message = 0; message < 4000; ++message)
      results[0] = carillon_send_midi(host.keys, kKnob.data(), 3);
    results[1] = carillon_get_queue_counts(host.keys, &counts);
    results[2] = carillon_set_transport_tempo(host.engine, 97);
    results[3] = host.process(flood.data(), flood.size());
    results[4] = host.process(&late, 1);
    results[5] = carillon_get_status(host.engine, nullptr);
    results[6] = carillon_process(host.engine, nullptr, 2, 1, nullptr, 0);
    why = carillon_last_error();
    host.status();
  });

  EXPECT_THAT(results,
              testing::ElementsAre(CARILLON_ERROR_LIMIT, CARILLON_OK, CARILLON_OK, CARILLON_OK,
                                   CARILLON_ERROR_INVALID, CARILLON_ERROR_INVALID, CARILLON_ERROR_INVALID));
  EXPECT_THAT(why, testing::HasSubstr("channels is null"));
  EXPECT_EQ(host.status().notes, flood.size());
}

TEST(CLibrary, ARouteToAMidiOutputIsKeptAndHoldsUpNoPart) {
  Host host(R"({
    "blocks": [{"type": "poly_synth", "name": "main"}, {"type": "output", "name": "out"}],
    "routes": [{"output": "jack"}, {"part": "main"}]})");
  run_under_the_trap([&] {
    const std::array<carillon_event, 2> note{
        {{host.keys, kKeyDown.data(), 3, 0}, {host.keys, kKeyUp.data(), 3, 9}}};
    for (int block = 0; block < 3000; ++block)
      host.process(note.data(), 2);  // More than the output's queue holds.
  });
  EXPECT_EQ(host.status().notes, 3000);
  EXPECT_EQ(host.status().held_notes, 0);
  EXPECT_THAT(host.scene(), testing::HasSubstr(R"("output": "jack")"));
}

TEST(CLibrary, APlugInTakesEditsAndANewRateAndIsPlayedWithNoAllocation) {
  constexpr const char* kHardness = "/part/main/lv2/params/hardness";
  Host host(R"({
    "blocks": [{"type": "poly_synth", "name": "main",
                "patch": {"lv2": {"uri": "http://drobilla.net/plugins/mda/EPiano"}}},
               {"type": "output", "name": "out"}],
    "connections": [{"from": "main", "to": "out"}]})");
  ASSERT_EQ(carillon_set_number(host.engine, kHardness, 0.75), CARILLON_OK) << carillon_last_error();
  for (const int rate : {48000, 96000}) {
    ASSERT_EQ(carillon_restart(host.engine, rate), CARILLON_OK);
    run_under_the_trap([&] {
      const carillon_event event{host.keys, kKeyDown.data(), 3, 0};
      host.process(&event, 1);
      host.process();
    });
    EXPECT_GT(std::ranges::max(host.left), 0.001F) << rate;
    EXPECT_EQ(host.number(kHardness), 0.75);
  }
}

TEST(CLibrary, TheTrapSeesIntoTheLibrary) {
  if (!test::kTrapIsSet) GTEST_SKIP() << "a sanitizer has the allocator";
  const Host host;
  run_under_the_trap([&] { carillon_set_number(host.engine, "/tempo", 90); });
  EXPECT_NE(test::take_trapped_call(), nullptr);
}

std::vector<float> a_note_with_its_tail() {
  Host host(nullptr);
  carillon_stage_patch(host.engine, "main", "pad_glass");
  EXPECT_EQ(carillon_commit(host.engine), CARILLON_OK) << carillon_last_error();
  std::vector<float> sound;
  for (int block = 0; block < 40; ++block) {
    const carillon_event event{host.keys, block == 0 ? kKeyDown.data() : kKeyUp.data(), 3, 0};
    host.process(&event, block % 20 == 0 ? 1 : 0);
    sound.insert(sound.end(), host.left.begin(), host.left.end());
  }
  return sound;
}

TEST(CLibrary, TheHostsArithmeticIsKeptAndDoesNotChangeTheSound) {
  std::vector<float> unusual;
  std::thread([&] {
    std::fesetround(FE_UPWARD);
    std::feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW);  // ARM may not be able to.
    const int traps = fegetexcept();
    unusual = a_note_with_its_tail();
    EXPECT_EQ(std::fetestexcept(FE_ALL_EXCEPT), 0);
    EXPECT_EQ(fegetexcept(), traps);
    EXPECT_EQ(std::fegetround(), FE_UPWARD);
    fedisableexcept(FE_ALL_EXCEPT);
    const volatile float smallest_normal = std::numeric_limits<float>::min();
    EXPECT_GT(smallest_normal / 4, 0.0F) << "subnormal numbers are still flushed";
  }).join();

  const std::vector<float> usual = a_note_with_its_tail();
  EXPECT_GT(std::ranges::max(usual), 0.001F);
  EXPECT_TRUE(usual == unusual);
}

}  // namespace
}  // namespace carillon::c_host
