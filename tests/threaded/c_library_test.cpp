// libcarillon with a thread in each of its roles.
#include <atomic>
#include <thread>

#include "c_library/host.h"
#include "rt/audio_scope.h"

namespace carillon::c_host {
namespace {

TEST(CLibrary, ThreeThreadsPlaySendAndRerouteAndNoNoteIsLostOrLeft) {
  constexpr std::uint64_t kNotes = 3000;
  Host host;
  std::atomic<bool> sent{false};
  std::thread sender([&] {
    carillon_queue_counts counts = CARILLON_QUEUE_COUNTS_INIT;
    for (std::uint64_t note = 0; note < kNotes; ++note) {
      while (carillon_get_queue_counts(host.keys, &counts), counts.fill > 20) std::this_thread::yield();
      for (const auto& message : {kKeyDown, kKnob, kKeyUp}) carillon_send_midi(host.keys, message.data(), 3);
    }
    sent = true;
  });
  std::thread audio([&] {
    const rt::AudioScope scope;
    while (!sent) host.process();
    host.process();
  });

  carillon_route route = CARILLON_ROUTE_INIT;
  route.part = "main";
  carillon_cc_map map = CARILLON_CC_MAP_INIT;
  map.path = kCutoff;
  map.cc = 74;
  do {
    route.transpose = (route.transpose + 1) % 12;
    carillon_stage_clear_routes(host.engine);
    carillon_stage_add_route(host.engine, &route, nullptr);
    carillon_stage_clear_cc_maps(host.engine);
    carillon_stage_add_cc_map(host.engine, &map, nullptr);
    EXPECT_EQ(carillon_commit(host.engine), CARILLON_OK);
    EXPECT_EQ(carillon_idle(host.engine), CARILLON_OK);
    carillon_device* passing = nullptr;
    EXPECT_EQ(carillon_open_device(host.engine, "passing", &passing), CARILLON_OK);
    EXPECT_EQ(carillon_close_device(passing), CARILLON_OK);
    EXPECT_LE(host.status().notes, kNotes);
    std::this_thread::yield();
  } while (!sent);
  sender.join();
  audio.join();

  EXPECT_EQ(host.status().notes, kNotes);
  EXPECT_EQ(host.status().held_notes, 0);
}

}  // namespace
}  // namespace carillon::c_host
