// Parameters, staging and commits through libcarillon.
#include <cmath>

#include "c_library/host.h"

namespace carillon::c_host {
namespace {

constexpr const char* kWaveform = "/part/main/voice/oscillator1/waveform";

std::string text_at(const Host& host, const char* path) {
  const char* text = "";
  EXPECT_EQ(carillon_get_text(host.engine, path, &text), CARILLON_OK) << carillon_last_error();
  return text;
}

carillon_route route_to(const char* part) {
  carillon_route route = CARILLON_ROUTE_INIT;
  route.part = part;
  return route;
}

TEST(CEditing, AParameterIsSetAndReadAsANumberOrAsText) {
  const Host host;
  EXPECT_EQ(carillon_set_text(host.engine, kCutoff, "1.2kHz"), CARILLON_OK);
  EXPECT_EQ(host.number(kCutoff), 1200);
  EXPECT_EQ(text_at(host, kCutoff), "1200 Hz");

  EXPECT_EQ(carillon_set_number(host.engine, kWaveform, 2), CARILLON_OK);
  EXPECT_EQ(text_at(host, kWaveform), "square");
  EXPECT_EQ(host.number(kWaveform), 2);

  EXPECT_EQ(carillon_set_number(host.engine, "/part/main/pan", 7), CARILLON_OK);
  EXPECT_EQ(host.number("/part/main/pan"), 1);
  EXPECT_EQ(carillon_set_number(host.engine, "/norm/part/main/pan", 0.25), CARILLON_OK);
  EXPECT_EQ(host.number("/part/main/pan"), -0.5);
  EXPECT_EQ(host.number("/norm/part/main/pan"), 0.25);
}

TEST(CEditing, ABadSettingIsRefusedWithItsCauseAndChangesNothing) {
  const Host host;
  const std::string before = host.scene();
  double number = 0;
  EXPECT_THAT(carillon_set_number(host.engine, "/part/main/levl", 0),
              IsRefusal(CARILLON_ERROR_NOT_FOUND, R"(did you mean "/part/main/level")"));
  EXPECT_THAT(carillon_set_number(host.engine, kCutoff, NAN), IsRefusal(CARILLON_ERROR_INVALID, kCutoff));
  EXPECT_THAT(carillon_get_number(host.engine, "/part/main/description", &number),
              IsRefusal(CARILLON_ERROR_INVALID, "is text"));
  EXPECT_THAT(carillon_set_text(host.engine, "/part/main/voice/oscillator1/table", "nowhere"),
              IsRefusal(CARILLON_ERROR_NOT_FOUND, "nowhere"));
  EXPECT_EQ(host.scene(), before);
}

TEST(CEditing, WhatIsStagedWaitsForTheCommitAndCanBeDropped) {
  const Host host;
  carillon_stage_number(host.engine, kCutoff, 300);
  carillon_abort(host.engine);
  carillon_stage_text(host.engine, kWaveform, "sine");
  carillon_set_number(host.engine, "/tempo", 90);
  EXPECT_EQ(text_at(host, kWaveform), "sawtooth");

  EXPECT_EQ(carillon_commit(host.engine), CARILLON_OK);
  EXPECT_EQ(text_at(host, kWaveform), "sine");
  EXPECT_EQ(host.number("/tempo"), 90);
  EXPECT_EQ(host.number(kCutoff), 8000);
}

TEST(CEditing, OneBadChangeRefusesThemAll) {
  const Host host;
  const std::string before = host.scene();
  const carillon_route route = route_to("mian");
  carillon_stage_number(host.engine, kCutoff, 300);
  carillon_stage_patch(host.engine, "main", "pad_glass");
  carillon_stage_add_route(host.engine, &route, nullptr);
  EXPECT_THAT(carillon_commit(host.engine), IsRefusal(CARILLON_ERROR_NOT_FOUND, "mian"));
  EXPECT_EQ(carillon_commit(host.engine), CARILLON_OK);
  EXPECT_EQ(host.scene(), before);
}

TEST(CEditing, ACommitHoldsAtMost4096Changes) {
  const Host host;
  for (int change = 0; change < 4096; ++change)
    ASSERT_EQ(carillon_stage_number(host.engine, kCutoff, 100 + change), CARILLON_OK);
  EXPECT_THAT(carillon_stage_number(host.engine, kCutoff, 50), IsRefusal(CARILLON_ERROR_LIMIT, "4096"));
  EXPECT_EQ(carillon_commit(host.engine), CARILLON_OK);
  EXPECT_EQ(host.number(kCutoff), 4195);
}

TEST(CEditing, ARouteFiltersAndItsRemovalHangsNoNote) {
  Host host;
  carillon_route route = route_to("main");
  route.device = "k?ys";
  route.channel = 2;
  route.note_low = route.note_high = 60;
  route.velocity_low = 90;
  route.velocity_high = 110;
  std::uint32_t id = 0;
  carillon_stage_clear_routes(host.engine);
  carillon_stage_add_route(host.engine, &route, &id);
  ASSERT_EQ(carillon_commit(host.engine), CARILLON_OK);

  for (const Bytes& outside :
       {kKeyDown, Bytes{0x91, 59, 100}, Bytes{0x91, 61, 100}, Bytes{0x91, 60, 89}, Bytes{0x91, 60, 111}}) {
    host.play(outside);
  }
  EXPECT_EQ(host.status().notes, 0);
  host.play({0x91, 60, 100});
  carillon_stage_remove_route(host.engine, id);
  ASSERT_EQ(carillon_commit(host.engine), CARILLON_OK);
  host.process();
  EXPECT_EQ(host.status().held_notes, 1);
  host.play({0x81, 60, 0});
  EXPECT_EQ(host.status().held_notes, 0);

  carillon_stage_remove_route(host.engine, id);
  EXPECT_THAT(carillon_commit(host.engine), IsRefusal(CARILLON_ERROR_NOT_FOUND, "there is no route"));
}

TEST(CEditing, WhatACcMapMovedIsReadBackAndOutlastsOtherCommits) {
  Host host;
  carillon_cc_map map = CARILLON_CC_MAP_INIT;
  map.path = kCutoff;
  map.cc = 74;
  map.min = 200;
  map.max = 3000;
  EXPECT_THAT(carillon_stage_add_cc_map(host.engine, &map, nullptr),
              IsRefusal(CARILLON_ERROR_INVALID, "CARILLON_CC_HAS_MIN"));
  map.flags = CARILLON_CC_HAS_MIN | CARILLON_CC_HAS_MAX;
  std::uint32_t id = 0;
  carillon_stage_add_cc_map(host.engine, &map, &id);
  ASSERT_EQ(carillon_commit(host.engine), CARILLON_OK);

  host.play({0xB0, 74, 127});
  EXPECT_NEAR(host.number(kCutoff), 3000, 0.01);
  host.play({0xB0, 74, 0});
  carillon_stage_remove_cc_map(host.engine, id);
  ASSERT_EQ(carillon_commit(host.engine), CARILLON_OK);
  host.play({0xB0, 74, 127});
  EXPECT_NEAR(host.number(kCutoff), 200, 0.01);
}

TEST(CEditing, AnEngineCanBeMadeFromAnothersScene) {
  const Host first(nullptr);
  carillon_route route = route_to("main");
  route.transpose = 7;
  carillon_stage_patch(first.engine, "main", "pad_glass");
  carillon_stage_add_route(first.engine, &route, nullptr);
  ASSERT_EQ(carillon_commit(first.engine), CARILLON_OK);

  Host second(first.scene().c_str());
  EXPECT_EQ(second.scene(), first.scene());
  second.play(kKeyDown);
  EXPECT_EQ(second.status().voices, 2);
}

}  // namespace
}  // namespace carillon::c_host
