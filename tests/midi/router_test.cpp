#include "midi/router.h"

#include <gmock/gmock.h>

#include "midi/byte_parser.h"
#include "support/hex.h"

namespace carillon::midi {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

/// Notes the keys that start and end, and counts the rest.
struct Listener final : Sink {
  void note_on(const DeviceState& /*device*/, Message message, int transpose) noexcept override {
    started.push_back(message.data1 + transpose);
  }
  void receive(const DeviceState& /*device*/, Message message,
               const ControllerNews& /*news*/) noexcept override {
    (message.status() == Status::note_off ? ended : others).push_back(message.data1);
  }
  void receive_sysex(std::span<const std::uint8_t> /*payload*/) noexcept override {}
  void let_go(DeviceId /*device*/, ChannelSet /*channels*/) noexcept override { ++times_let_go; }
  Zone assumed_zone() const noexcept override { return Zone::none; }

  std::vector<int> started;
  std::vector<int> ended;
  std::vector<int> others;
  int times_let_go = 0;
};

class Routes : public testing::Test {
 protected:
  Routes() {
    sinks_.add(&bass_);
    sinks_.add(&lead_);
  }
  void use(std::vector<Route> routes) {
    routes_ = std::move(routes);
    router_.set_routes(routes_);
  }
  void play(std::string_view hex) {
    for (const std::uint8_t byte : test::hex_bytes(hex)) {
      if (parser_.feed(byte) == ByteParser::Result::message) router_.route(parser_.message());
    }
  }

  Listener bass_;
  Listener lead_;
  SinkTable sinks_;
  Router router_{1, sinks_};

 private:
  ByteParser parser_;
  std::vector<Route> routes_;
};

TEST_F(Routes, ASplitDividesKeysButNotControllers) {
  use({{.sink = &bass_, .key_high = 59, .transpose = -12}, {.sink = &lead_, .key_low = 60}});
  play("90 3B 64, 90 3C 64, B0 01 40, A0 3C 10");
  EXPECT_THAT(bass_.started, ElementsAre(47));
  EXPECT_THAT(lead_.started, ElementsAre(60));
  EXPECT_THAT(bass_.others, ElementsAre(1));
  EXPECT_THAT(lead_.others, ElementsAre(1, 60));
}

TEST_F(Routes, ChannelAndVelocityChooseTheLayer) {
  use({{.sink = &bass_, .channel = 1}, {.sink = &lead_, .velocity_low = 100}});
  play("90 30 63, 90 31 64, 91 32 10, 91 33 7F");
  EXPECT_THAT(bass_.started, ElementsAre(0x32, 0x33));
  EXPECT_THAT(lead_.started, ElementsAre(0x31, 0x33));
}

TEST_F(Routes, AKeyTransposedOffTheKeyboardIsNotPlayed) {
  use({{.sink = &lead_, .transpose = 12}});
  play("90 73 64, 90 74 64");
  EXPECT_THAT(lead_.started, ElementsAre(127));
}

TEST_F(Routes, TheNoteOffAndThePedalFollowTheNoteOnNotTodaysRoutes) {
  use({{.sink = &bass_}});
  play("90 3C 64");
  use({{.sink = &lead_}});
  play("80 3C 00, B0 40 00");
  EXPECT_THAT(bass_.ended, ElementsAre(60));
  EXPECT_THAT(bass_.others, ElementsAre(cc::kSustain));
  EXPECT_THAT(lead_.ended, IsEmpty());
}

TEST_F(Routes, ASinkThatHasLeftHearsNothingMore) {
  use({{.sink = &bass_}});
  play("90 3C 64");
  use({});
  sinks_.remove(&bass_);
  play("80 3C 00");
  EXPECT_THAT(bass_.ended, IsEmpty());
}

TEST_F(Routes, LettingGoReachesWhoeverWasPlayed) {
  use({{.sink = &bass_}});
  play("90 3C 64");
  use({});
  router_.let_go();
  EXPECT_EQ(bass_.times_let_go, 1);
  EXPECT_EQ(lead_.times_let_go, 0);
}

TEST_F(Routes, ARouteOnAZonesMasterTakesItsMembers) {
  use({{.sink = &bass_, .channel = 0}, {.sink = &lead_, .channel = 15}});
  play("B0 65 00, B0 64 06, B0 06 07, BF 65 00, BF 64 06, BF 06 07, 97 30 64, 98 40 64");
  EXPECT_THAT(bass_.started, ElementsAre(0x30));
  EXPECT_THAT(lead_.started, ElementsAre(0x40));
}

}  // namespace
}  // namespace carillon::midi
