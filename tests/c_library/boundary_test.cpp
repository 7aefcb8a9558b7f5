// What crosses from libcarillon to its host: codes and messages, never an exception.
#include <cstdlib>
#include <new>
#include <thread>

#include "c_library/host.h"
#include "support/trap.h"

namespace carillon::c_host {
namespace {

/// Smaller ones are spared, since libstdc++'s directory iterator makes some where it may not throw.
constexpr std::size_t kLargeBytes = 4096;
/// The large allocation that fails, counted from 1. At 0 none does.
thread_local long failing_allocation = 0;

TEST(CBoundary, ASceneThatCannotBeLoadedIsRefusedWithItsCause) {
  const auto create = [](const carillon_options& options) {
    carillon_engine* engine = nullptr;
    const carillon_result result = carillon_create(&options, &engine);
    EXPECT_EQ(engine, nullptr);
    return result;
  };
  EXPECT_THAT(create(options_for("{\n\"tempo\": }")), IsRefusal(CARILLON_ERROR_INVALID, "scene_json:2"));
  carillon_options options = options_for(nullptr);
  options.scene = "splt";
  EXPECT_THAT(create(options), IsRefusal(CARILLON_ERROR_NOT_FOUND, "split"));
  options.scene_json = kDryScene;
  EXPECT_THAT(create(options), IsRefusal(CARILLON_ERROR_INVALID, "not both"));
  options.factory_folder = "nowhere";
  EXPECT_THAT(create(options), IsRefusal(CARILLON_ERROR_NOT_FOUND, "nowhere"));
  options.sample_rate = (std::int64_t{1} << 32) + 48000;
  EXPECT_THAT(create(options), IsRefusal(CARILLON_ERROR_INVALID, "sample rate"));
}

TEST(CBoundary, ANullIsAnErrorEverywhere) {
  const Host host;
  carillon_engine* engine = host.engine;
  const carillon_options options = options_for(kDryScene);
  const carillon_route no_part = CARILLON_ROUTE_INIT;
  const carillon_cc_map no_path = CARILLON_CC_MAP_INIT;
  carillon_engine* made = nullptr;
  carillon_device* device = nullptr;
  const char* text = nullptr;
  double number = 0;
  const std::array results{
      carillon_create(nullptr, &made),
      carillon_create(&options, nullptr),
      carillon_restart(nullptr, 48000),
      carillon_idle(nullptr),
      carillon_panic(nullptr),
      carillon_get_scene_json(nullptr, &text),
      carillon_get_scene_json(engine, nullptr),
      carillon_get_status(nullptr, nullptr),
      carillon_open_device(nullptr, "pads", &device),
      carillon_open_device(engine, nullptr, &device),
      carillon_open_device(engine, "pads", nullptr),
      carillon_close_device(nullptr),
      carillon_send_midi(nullptr, kKnob.data(), 3),
      carillon_send_midi(host.keys, nullptr, 3),
      carillon_get_queue_counts(nullptr, nullptr),
      carillon_get_queue_counts(host.keys, nullptr),
      carillon_process(nullptr, nullptr, 2, 0, nullptr, 0),
      carillon_set_transport_tempo(nullptr, 90),
      carillon_get_number(nullptr, kCutoff, &number),
      carillon_get_number(engine, nullptr, &number),
      carillon_get_number(engine, kCutoff, nullptr),
      carillon_get_text(nullptr, kCutoff, &text),
      carillon_get_text(engine, kCutoff, nullptr),
      carillon_set_number(nullptr, kCutoff, 900),
      carillon_set_text(engine, kCutoff, nullptr),
      carillon_stage_number(engine, nullptr, 900),
      carillon_stage_text(nullptr, kCutoff, "900"),
      carillon_stage_patch(nullptr, "main", "piano"),
      carillon_stage_patch(engine, "main", nullptr),
      carillon_stage_add_route(engine, nullptr, nullptr),
      carillon_stage_add_route(engine, &no_part, nullptr),
      carillon_stage_remove_route(nullptr, 1),
      carillon_stage_clear_routes(nullptr),
      carillon_stage_add_cc_map(engine, nullptr, nullptr),
      carillon_stage_add_cc_map(engine, &no_path, nullptr),
      carillon_stage_remove_cc_map(nullptr, 1),
      carillon_stage_clear_cc_maps(nullptr),
      carillon_commit(nullptr),
      carillon_abort(nullptr),
  };
  carillon_destroy(nullptr);
  EXPECT_THAT(results, testing::Each(CARILLON_ERROR_INVALID));
}

TEST(CBoundary, EachThreadHasItsOwnLastError) {
  carillon_close_device(nullptr);
  std::thread([] {
    EXPECT_STREQ(carillon_last_error(), "");
    carillon_commit(nullptr);
  }).join();
  EXPECT_STREQ(carillon_last_error(), "device is null");
}

TEST(CBoundary, AHostThatWasBuiltForANewerLibraryWorksUntilItUsesWhatIsNew) {
  const Host host;
  struct {
    carillon_route known = CARILLON_ROUTE_INIT;
    std::int64_t added = 0;
  } route;
  route.known.size = sizeof route;
  route.known.part = "main";
  EXPECT_EQ(carillon_stage_add_route(host.engine, &route.known, nullptr), CARILLON_OK);
  route.added = 1;
  EXPECT_THAT(carillon_stage_add_route(host.engine, &route.known, nullptr),
              IsRefusal(CARILLON_ERROR_UNAVAILABLE, "newer libcarillon"));
  route.known.size = 0;
  EXPECT_THAT(carillon_stage_add_route(host.engine, &route.known, nullptr),
              IsRefusal(CARILLON_ERROR_INVALID, "route->size"));

  struct {
    carillon_status known = CARILLON_STATUS_INIT;
    std::int64_t added = -1;
  } status;
  status.known.size = sizeof status;
  EXPECT_EQ(carillon_get_status(host.engine, &status.known), CARILLON_OK);
  EXPECT_EQ(status.known.sample_rate, 48000);
  EXPECT_EQ(status.added, 0);
}

/// Makes, edits and destroys an engine, and stops at the first failure.
carillon_result a_short_life() {
  const carillon_options options = options_for(nullptr);
  carillon_engine* engine = nullptr;
  carillon_device* keys = nullptr;
  const char* json = nullptr;
  carillon_result result = carillon_create(&options, &engine);
  if (result == CARILLON_OK) result = carillon_open_device(engine, "keys", &keys);
  if (result == CARILLON_OK) result = carillon_stage_patch(engine, "main", "piano");
  if (result == CARILLON_OK) result = carillon_commit(engine);
  if (result == CARILLON_OK) result = carillon_get_scene_json(engine, &json);
  carillon_destroy(engine);
  return result;
}

TEST(CBoundary, RunningOutOfMemoryIsACodeAndNoException) {
  if (!test::kTrapIsSet) GTEST_SKIP() << "a sanitizer has the allocator";
  ASSERT_EQ(a_short_life(), CARILLON_OK);
  int refusals = 0;
  for (long allocation = 1; failing_allocation == 0; allocation += 1 + allocation / 8) {
    failing_allocation = allocation;
    refusals += a_short_life() == CARILLON_ERROR_NO_MEMORY ? 1 : 0;
  }
  failing_allocation = 0;
  EXPECT_GT(refusals, 10);
}

}  // namespace
}  // namespace carillon::c_host

#ifndef CARILLON_NO_TRAP

// A program's own definition wins over the standard library's, in libcarillon too.
[[gnu::visibility("default")]] void* operator new(std::size_t size) {
  long& countdown = carillon::c_host::failing_allocation;
  const bool counts = size >= carillon::c_host::kLargeBytes && countdown > 0;
  if (counts) --countdown;
  void* memory = counts && countdown == 0 ? nullptr : std::malloc(size);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

[[gnu::visibility("default")]] void operator delete(void* memory) noexcept { std::free(memory); }

#endif
