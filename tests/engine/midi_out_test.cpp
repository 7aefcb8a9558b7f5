#include <gmock/gmock.h>

#include <functional>
#include <random>

#include "engine/midi_outputs.h"
#include "model/error.h"
#include "rig/gear.h"
#include "rig/rig.h"

namespace carillon::test {
namespace {

class MidiOut : public testing::Test {
 protected:
  MidiOut() { route({{.output = "Synth:in"}}); }

  void route(std::vector<model::Route> routes) {
    rig_.scene.routes = std::move(routes);
    rig_.commit();
    pass();
  }
  void pass() {
    rig_.run_frames(rig_.period);
    rig_.engine.collect();
  }
  /// What the synth hears of it.
  std::string play(std::string_view hex, const std::string& device = "keys") {
    rig_.play(hex, 0, device);
    pass();
    return synth_.hear();
  }
  /// Lets `from` come back as a device for some time, and counts the note-ons of the last second.
  int laps_with_a_thru(Gear& from, const std::string& device, int seconds) {
    int note_ons = 0;
    for (int left = seconds * 48000; left > 0; left -= rig_.period) {
      const std::string heard = from.hear();
      if (left <= 48000 && heard.find("90 ") != std::string::npos) ++note_ons;
      rig_.play(heard, 0, device);
      pass();
    }
    return note_ons;
  }

  Rig rig_;
  Gear synth_{rig_.engine, "Synth:in"};
  Gear other_{rig_.engine, "Other:in"};
};

TEST_F(MidiOut, EachChannelMessageGoesOutOnItsFrame) {
  const Frame start = rig_.engine.frame();
  rig_.play("93 3C 64, A3 3C 10", 5);
  rig_.play("B3 4A 20, C3 07, D3 11, E3 01 02, 83 3C 21", 40);
  pass();
  EXPECT_EQ(synth_.hear(), "93 3C 64, A3 3C 10, B3 4A 20, C3 07, D3 11, E3 01 02, 83 3C 21");
  EXPECT_EQ(synth_.frames().front(), start + 5);
  EXPECT_EQ(synth_.frames().back(), start + 40);
  EXPECT_EQ(rig_.engine.statistics().voices, 0);
}

TEST_F(MidiOut, ARouteFiltersTransposesAndChangesTheChannel) {
  route({{.channel = 2,
          .note_low = 60,
          .velocity_high = 100,
          .transpose = 12,
          .output = "Synth:in",
          .output_channel = 10}});
  EXPECT_EQ(play("90 3C 64, B0 01 01, 91 3B 64, 91 3D 65, 91 7F 64"), "");
  EXPECT_EQ(play("91 3C 64, A1 3C 05, B1 01 02, 91 3C 00"), "99 48 64, A9 48 05, B9 01 02, 89 48 00");
}

TEST_F(MidiOut, TheNoteOffAndThePedalGoWhereTheNoteWent) {
  play("90 3C 64, B0 40 7F");
  route({{.transpose = 7, .output = "Other:in"}});
  EXPECT_EQ(play("80 3C 00"), "80 3C 00");
  EXPECT_NE(synth_.queue(), nullptr);
  EXPECT_EQ(play("B0 40 00"), "B0 40 00");
  EXPECT_EQ(synth_.queue(), nullptr);
  EXPECT_EQ(other_.hear(), "B0 40 00");
}

TEST_F(MidiOut, ANewTranspositionOrChannelDoesNotMoveAHeldNote) {
  play("90 3C 64");
  route({{.transpose = 7, .output = "Synth:in", .output_channel = 3}});
  EXPECT_EQ(play("80 3C 00"), "80 3C 00");
}

TEST_F(MidiOut, AWheelThatNoLongerReachesAChannelIsCentredThere) {
  play("E0 00 7F");
  route({{.output = "Synth:in", .output_channel = 2}});
  EXPECT_EQ(play("E0 00 70"), "E0 00 40, E1 00 70");
}

TEST_F(MidiOut, APedalAndAWheelThatMovedBeforeTheRouteCameAreSentBeforeTheNote) {
  route({});
  play("B0 40 7F, E0 00 7F");
  route({{.output = "Synth:in"}});
  EXPECT_EQ(play("90 3C 64"), "B0 40 7F, E0 00 7F, 90 3C 64");
}

TEST_F(MidiOut, AKeyThatTwoDevicesHoldEndsWithTheLast) {
  play("90 3C 64, B0 40 7F");
  EXPECT_EQ(play("90 3C 50, B0 40 7F", "pads"), "80 3C 40, 90 3C 50, B0 40 7F");
  EXPECT_EQ(play("80 3C 00, B0 40 00"), "");
  EXPECT_EQ(play("80 3C 00, B0 40 00", "pads"), "80 3C 00, B0 40 00");
}

TEST_F(MidiOut, TwoRoutesThatAgreeSendOneNote) {
  route({{.output = "Synth:in"}, {.device = "keys", .output = "Synth:in"}});
  EXPECT_EQ(play("90 3C 64, B0 01 05, 80 3C 00"), "90 3C 64, B0 01 05, 80 3C 00");
}

TEST_F(MidiOut, WhateverLetsGoOfAPartLetsGoOfGear) {
  const std::vector<std::function<void()>> endings{[&] { rig_.engine.panic(); },
                                                   [&] { rig_.engine.restart(44100); },
                                                   [&] { rig_.play("FF"); },
                                                   [&] { rig_.play("B0 7B 00, B0 79 00"); },
                                                   [&] { rig_.queue().live.release_all(kAtOnce); },
                                                   [&] { rig_.play("FE"); },
                                                   [&] { rig_.engine.remove_device("keys"); }};
  for (std::size_t index = 0; index < endings.size(); ++index) {
    play("90 3C 64, B0 40 7F, B0 42 7F, E0 00 7F, D0 30");
    ASSERT_FALSE(synth_.at_rest()) << index;
    endings[index]();
    rig_.run(0.4);
    EXPECT_TRUE(synth_.at_rest()) << index;
  }
}

TEST_F(MidiOut, APanicAlsoCutsTheTailsOfTheChannelsThatWerePlayed) {
  play("92 3C 64");
  rig_.engine.panic();
  EXPECT_EQ(play(""), "82 3C 40, B2 7B 00, B2 78 00");
}

TEST_F(MidiOut, AFullQueueDropsNoRelease) {
  for (int key = 0; key < 128; ++key) rig_.note_on(key);
  for (int round = 0; round < 5000; ++round) {
    rig_.play("B0 01 40, 91 3C 64");
    pass();
  }
  EXPECT_GT(synth_.queue()->dropped(), 0);
  for (std::uint8_t key = 0; key < 128; ++key)
    rig_.queue().live.push(kAtOnce, std::array<std::uint8_t, 3>{0x80, key, 0});
  rig_.play("81 3C 00");
  pass();
  EXPECT_TRUE(synth_.at_rest());
}

TEST_F(MidiOut, OfOutputsThatHaveLeftTheSceneOnlySoManyWaitForTheirKeys) {
  play("90 3C 64");
  for (std::size_t count = 0; count <= engine::MidiOutputs::kMostLingering; ++count) {
    ASSERT_FALSE(synth_.at_rest());
    route({{.output = "Synth:" + std::to_string(count)}});
    rig_.note_on(static_cast<int>(count));
    pass();
  }
  EXPECT_TRUE(synth_.at_rest());
  EXPECT_EQ(rig_.engine.midi_outputs().size(), engine::MidiOutputs::kMostLingering + 1);
}

TEST_F(MidiOut, AnyPlayingAndReroutingEndsAtRestOnceTheKeysAndPedalsAreUp) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    std::mt19937 random(seed);
    const auto pick = [&](int count) { return static_cast<int>(random() % count); };
    const auto send = [&](const char* device, int status, int data1, int data2) {
      const midi::Message message = midi::make_message(static_cast<midi::Status>(status), 0, data1, data2);
      rig_.queue(device).live.push(kAtOnce, std::array{message.status_byte, message.data1, message.data2});
    };
    for (int step = 0; step < 300; ++step) {
      const char* device = pick(2) == 0 ? "keys" : "pads";
      const int kind = pick(10);
      if (kind < 6) send(device, 0x90 + pick(2), 60 + pick(3), 100 * pick(2));
      if (kind == 6) send(device, 0xB0 + pick(2), 64 + 2 * pick(2), 127 * pick(2));
      if (kind == 7) send(device, 0xE0 + pick(2), 0, 64 + pick(2));
      if (kind > 7) {
        std::vector<model::Route> routes(pick(4));
        for (model::Route& each : routes) {
          each = {.channel = pick(3),
                  .transpose = pick(3),
                  .output = pick(2) == 0 ? "Synth:in" : "Other:in",
                  .output_channel = pick(3)};
        }
        route(routes);
      }
      pass();
      synth_.hear();
      other_.hear();
    }
    for (const char* device : {"keys", "pads"}) {
      rig_.play("80 3C 00 3D 00 3E 00, B0 40 00 42 00, E0 00 40", 0, device);
      rig_.play("81 3C 00 3D 00 3E 00, B1 40 00 42 00, E1 00 40", 0, device);
    }
    pass();
    ASSERT_TRUE(synth_.at_rest() && other_.at_rest()) << "seed " << seed;
  }
}

TEST_F(MidiOut, AThruIsCutOffAndTheKeyboardPlaysOn) {
  rig_.play("90 3C 64, 80 3C 00");
  EXPECT_EQ(laps_with_a_thru(synth_, "Synth:out", 6), 0);
  EXPECT_TRUE(synth_.queue()->looped());
  EXPECT_TRUE(synth_.at_rest());
  EXPECT_EQ(play("90 40 64"), "90 40 64");
  EXPECT_EQ(play("90 40 64", "Synth:out"), "");
}

TEST_F(MidiOut, ADeviceIsLetBackOnceItsThruIsOff) {
  rig_.play("90 3C 64");
  laps_with_a_thru(synth_, "Synth:out", 1);
  rig_.run(4);
  synth_.hear();
  EXPECT_FALSE(synth_.queue()->looped());
  EXPECT_EQ(play("90 40 64", "Synth:out"), "90 40 64");
}

TEST_F(MidiOut, ALoopThroughTwoOutputsIsCutToo) {
  route({{.device = "keys", .output = "Synth:in"},
         {.device = "Synth:out", .output = "Other:in"},
         {.device = "Other:out", .output = "Synth:in"}});
  rig_.play("90 3C 64, 80 3C 00");
  std::string heard;
  for (int period = 0; period < 200; ++period) {
    heard = synth_.hear();
    rig_.play(heard, 0, "Synth:out");
    rig_.play(other_.hear(), 0, "Other:out");
    pass();
    if (period > 100) {
      ASSERT_EQ(heard, "");
    }
  }
  EXPECT_TRUE(synth_.at_rest() && other_.at_rest());
}

TEST_F(MidiOut, AFastRollIsNoLoop) {
  for (int stroke = 0; stroke < 300; ++stroke) {
    ASSERT_THAT(play("90 3C 64, 80 3C 00"), testing::EndsWith("90 3C 64, 80 3C 00"));
    rig_.run(0.01);
  }
  EXPECT_FALSE(synth_.queue()->looped());
}

TEST_F(MidiOut, ARouteEndsAtOnePlaceThatCouldExist) {
  EXPECT_THROW(route({{.part = "main", .output = "jack"}}), Error);
  EXPECT_THROW(route({{.part = "main", .output_channel = 1}}), Error);
  EXPECT_THROW(route({{.output = "Synth"}}), Error);
  EXPECT_THROW(route({{.output = "jack", .output_channel = 17}}), Error);
  std::vector<model::Route> routes;
  while (routes.size() < model::kMaxMidiOutputs)
    routes.push_back({.output = "Synth:" + std::to_string(routes.size())});
  EXPECT_NO_THROW(route(routes));
  routes.push_back({.output = "jack"});
  EXPECT_THROW(route(routes), Error);
}

}  // namespace
}  // namespace carillon::test
