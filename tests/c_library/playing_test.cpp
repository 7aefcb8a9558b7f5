// MIDI into libcarillon, and sound out of it.
#include <algorithm>
#include <vector>

#include "c_library/host.h"

namespace carillon::c_host {
namespace {

std::ptrdiff_t onset(const Host& host) {
  return std::ranges::find_if(host.left, [](float sample) { return sample != 0; }) - host.left.begin();
}

carillon_queue_counts counts_of(const Host& host) {
  carillon_queue_counts counts = CARILLON_QUEUE_COUNTS_INIT;
  EXPECT_EQ(carillon_get_queue_counts(host.keys, &counts), CARILLON_OK);
  return counts;
}

TEST(CPlaying, AnEventLandsOnItsFrameAndWhatIsSentOnTheFirst) {
  Host sent;
  carillon_send_midi(sent.keys, kKeyDown.data(), 1);
  carillon_send_midi(sent.keys, kKeyDown.data() + 1, 2);
  sent.process();
  Host stamped;
  stamped.play(kKeyDown, 101);

  EXPECT_LE(onset(sent), 2);
  EXPECT_EQ(onset(stamped) - onset(sent), 101);
}

TEST(CPlaying, AFloodIsCountedAndHangsNoNote) {
  Host host;
  const std::uint64_t room = counts_of(host).room;
  ASSERT_EQ(carillon_send_midi(host.keys, kKeyDown.data(), 3), CARILLON_OK);
  for (std::uint64_t sent = 1; sent < room; ++sent) carillon_send_midi(host.keys, kKnob.data(), 3);
  EXPECT_THAT(carillon_send_midi(host.keys, kKnob.data(), 3), IsRefusal(CARILLON_ERROR_LIMIT, "full"));
  EXPECT_EQ(carillon_send_midi(host.keys, kKeyUp.data(), 3), CARILLON_OK);
  EXPECT_THAT(counts_of(host), testing::FieldsAre(testing::_, room + 1, 0, room + 1, 1));

  host.process();
  EXPECT_THAT(counts_of(host), testing::FieldsAre(testing::_, 0, room, room + 1, 1));
  EXPECT_EQ(host.status().notes, 1);
  EXPECT_EQ(host.status().held_notes, 0);
}

TEST(CPlaying, AReleaseThatIsOutOfOrderOrLateIsStillPlayed) {
  for (const std::uint32_t frame : {3U, 9999U}) {
    Host host;
    const std::array<carillon_event, 2> events{
        {{host.keys, kKeyDown.data(), 3, 50}, {host.keys, kKeyUp.data(), 3, frame}}};
    EXPECT_THAT(host.process(events.data(), 2), IsRefusal(CARILLON_ERROR_INVALID, "was moved"));
    EXPECT_EQ(host.status().notes, 1);
    EXPECT_EQ(host.status().held_notes, 0);
  }
}

TEST(CPlaying, ADeviceOfAnotherEngineIsPassedOver) {
  Host host;
  const Host other;
  const carillon_event event{other.keys, kKeyDown.data(), 3, 0};
  EXPECT_THAT(host.process(&event, 1), IsRefusal(CARILLON_ERROR_INVALID, "no device of this engine"));
  EXPECT_EQ(host.status().frame, Host::kFrames);
  EXPECT_EQ(host.status().notes, 0);
}

TEST(CPlaying, ClosingADeviceLetsGoOfItsKeysAndFreesItsName) {
  Host host;
  host.play(kKeyDown);
  carillon_device* twin = nullptr;
  EXPECT_THAT(carillon_open_device(host.engine, "keys", &twin), IsRefusal(CARILLON_ERROR_CONFLICT, "keys"));
  ASSERT_EQ(host.status().held_notes, 1);

  EXPECT_EQ(carillon_close_device(host.keys), CARILLON_OK);
  EXPECT_EQ(carillon_open_device(host.engine, "keys", &host.keys), CARILLON_OK);
  host.process();
  EXPECT_EQ(host.status().held_notes, 0);
}

TEST(CPlaying, APanicEndsEveryVoice) {
  Host host;
  host.play(kKeyDown);
  ASSERT_EQ(host.status().voices, 1);
  EXPECT_EQ(carillon_panic(host.engine), CARILLON_OK);
  for (int block = 0; block < 3; ++block) host.process();
  EXPECT_EQ(host.status().voices, 0);
  EXPECT_EQ(onset(host), Host::kFrames);
}

TEST(CPlaying, ARestartKeepsTheSceneAndTheDevicesAtANewRate) {
  Host host(nullptr);
  carillon_set_number(host.engine, kCutoff, 700);
  host.play(kKeyDown);
  const std::int64_t latency_at_48k = host.status().latency_frames;
  EXPECT_THAT(carillon_restart(host.engine, 8000), IsRefusal(CARILLON_ERROR_INVALID, "22050 to 192000"));
  EXPECT_EQ(host.status().voices, 1);

  ASSERT_EQ(carillon_restart(host.engine, 96000), CARILLON_OK);
  EXPECT_EQ(host.status().voices, 0);
  EXPECT_EQ(host.status().latency_frames, -1);
  host.play(kKeyDown);
  EXPECT_EQ(host.status().voices, 1);
  EXPECT_EQ(host.status().sample_rate, 96000);
  EXPECT_GT(host.status().latency_frames, latency_at_48k);
  EXPECT_EQ(host.number(kCutoff), 700);
}

TEST(CPlaying, EachOutputTakesTheNextTwoChannelsAndSpareOnesAreSilent) {
  const Host host(R"({
    "blocks": [{"type": "poly_synth", "name": "main", "patch": {}},
               {"type": "output", "name": "hall"}, {"type": "output", "name": "monitor"}],
    "connections": [{"from": ["main", 0], "to": ["monitor", 1]}]})");
  std::vector<std::vector<float>> sound(6, std::vector<float>(20000, 1.0F));
  std::vector<float*> channels;
  channels.reserve(sound.size());
  for (std::vector<float>& channel : sound) channels.push_back(channel.data());
  const carillon_event event{host.keys, kKeyDown.data(), 3, 0};
  ASSERT_EQ(carillon_process(host.engine, channels.data(), 6, 20000, &event, 1), CARILLON_OK);

  for (std::size_t channel = 0; channel < sound.size(); ++channel) {
    EXPECT_EQ(std::ranges::max(sound[channel]) > 0, channel == 3) << channel;
  }
}

}  // namespace
}  // namespace carillon::c_host
