#include "formats/midi_file.h"

#include <algorithm>
#include <random>

#include "formats/bytes.h"
#include "model/refusal.h"

namespace carillon::formats {
namespace {

using test::from_hex;
using Timeline = std::vector<std::pair<double, std::string>>;

const std::string kEnd = " 00 FF 2F 00";

std::string track(const std::string& hex, int length_error = 0) {
  const std::string events = from_hex(hex);
  const std::string length = test::little(events.size() + length_error);
  return "MTrk" + std::string(length.rbegin(), length.rend()) + events;
}

/// By default 64 (hex 40) ticks make a beat, which is half a second.
std::string header(int type, int tracks, const std::string& division = "00 40") {
  return "MThd" + from_hex("00 00 00 06 00 " + std::to_string(type) + " 00 " + std::to_string(tracks) + " " +
                           division);
}

MidiFile read(const std::string& bytes) { return read_midi_file(bytes, "song.mid"); }

Timeline timeline(const MidiFile& file) {
  Timeline events;
  for (const auto& event : file.events)
    events.emplace_back(event.seconds, std::string(file.bytes(event).begin(), file.bytes(event).end()));
  return events;
}

Timeline expected(Timeline events) {
  for (auto& event : events) event.second = from_hex(event.second);
  return events;
}

TEST(MidiFile, RunningStatusOutlastsMetaEventsAndSysex) {
  const auto file =
      read(header(0, 1) + track("00 90 3C 64  40 3C 00  00 FF 01 01 41  00 F0 02 7E F7  40 3E 64" + kEnd));
  EXPECT_EQ(timeline(file),
            expected({{0, "90 3C 64"}, {0.5, "90 3C 00"}, {0.5, "F0 7E F7"}, {1, "90 3E 64"}}));
  EXPECT_TRUE(file.warnings.empty());
  EXPECT_TRUE(file.tempos.empty());
}

TEST(MidiFile, ATempoChangeInOneTrackTimesThemAll) {
  const auto file = read(header(1, 2) + track("00 90 3C 64  81 00 80 3C 00  40 FF 2F 00") +
                         track("40 FF 51 03 0F 42 40" + kEnd));
  EXPECT_EQ(timeline(file), expected({{0, "90 3C 64"}, {1.5, "80 3C 00"}}));
  EXPECT_EQ(file.seconds, 2.5);
  ASSERT_EQ(file.tempos.size(), 2U);
  EXPECT_EQ(file.tempos[0].beats_a_minute, 120);
  EXPECT_EQ(file.tempos[1].seconds, 0.5);
  EXPECT_EQ(file.tempos[1].beats_a_minute, 60);
}

TEST(MidiFile, TheTracksOfType2FollowOneAnotherEachAtItsOwnTempo) {
  const auto file =
      read(header(2, 2) + track("00 FF 51 03 0F 42 40  40 C0 01" + kEnd) + track("40 C0 02" + kEnd));
  EXPECT_EQ(timeline(file), expected({{1, "C0 01"}, {1.5, "C0 02"}}));
}

TEST(MidiFile, SmpteTimeIgnoresTheTempo) {
  const std::string events = track("00 FF 51 03 0F 42 40  87 68 C0 01" + kEnd);  // At tick 1000.
  EXPECT_DOUBLE_EQ(read(header(0, 1, "E7 28") + events).seconds, 1);
  EXPECT_DOUBLE_EQ(read(header(0, 1, "E3 64") + events).seconds, 10 * 1001 / 30000.0);
}

TEST(MidiFile, SysexInPacketsArrivesWhole) {
  const auto file = read(header(0, 1) + track("00 F0 02 7E 7F  40 F7 02 09 F7  00 F7 01 F8" + kEnd));
  EXPECT_EQ(timeline(file), expected({{0.5, "F0 7E 7F 09 F7"}}));
}

TEST(MidiFile, UnknownChunksAndWrappersAreNoDamage) {
  const std::string bare =
      header(1, 1) + "XFIH" + from_hex("00 00 00 04") + "MTrk" + track("40 C0 01" + kEnd);
  const std::string riff =
      test::riff_chunk("RIFF", "RMID" + test::riff_chunk("data", bare) + test::riff_chunk("LIST", "INFO"));
  for (const std::string& bytes : {bare, riff, std::string(128, '\0') + bare}) {
    EXPECT_EQ(timeline(read(bytes)), expected({{0.5, "C0 01"}}));
    EXPECT_TRUE(read(bytes).warnings.empty());
  }
}

TEST(MidiFile, AWrongTrackLengthLosesNoEvent) {
  for (const int error : {-7, -2, 1, 15, 100'000}) {
    const auto file = read(header(1, 2) + track("00 C0 01" + kEnd, error) + track("40 C0 02" + kEnd));
    EXPECT_EQ(timeline(file), expected({{0, "C0 01"}, {0.5, "C0 02"}})) << error;
    EXPECT_EQ(file.warnings.size(), 1U) << error;
  }
}

TEST(MidiFile, WhereverItIsCutWhatCameBeforePlaysWithAWarning) {
  const std::string whole = header(0, 1) + track("00 90 3C 64  40 80 3C 00  00 90 3E 64" + kEnd);
  constexpr std::size_t kFirstEvent = 22;
  for (std::size_t size = 14; size < whole.size(); ++size) {
    const auto file = read(whole.substr(0, size));
    EXPECT_EQ(file.events.size(), (std::max(size, kFirstEvent) - kFirstEvent) / 4) << size;
    EXPECT_FALSE(file.warnings.empty()) << size;
  }
}

TEST(MidiFile, NonsenseIsMendedOrPassedOver) {
  const auto file = read(header(0, 1, "00 00") +
                         track("00 FF 51 03 00 00 00  00 F2 01 02  00 F0 03 90 3C F7  60 90 3C C8" + kEnd));
  EXPECT_EQ(timeline(file), expected({{0.5, "90 3C 7F"}}));
  EXPECT_EQ(file.warnings.size(), 5U);
}

TEST(MidiFile, WhatIsNotMidiIsRefusedByName) {
  EXPECT_TRUE(test::refuses([] { read(""); }, "song.mid: this is not a MIDI file"));
  EXPECT_TRUE(test::refuses([] { read("a text about MThd"); }, "song.mid: this is not a MIDI file"));
  EXPECT_TRUE(test::refuses([] { read(header(0, 1).substr(0, 10)); }, "ends within its header"));
}

TEST(MidiFile, AnyDamageLeavesWholeMessagesInOrderOfTime) {
  const std::string whole = header(1, 2) + track("00 FF 51 03 0F 42 40  10 F0 03 7E 01 F7" + kEnd) +
                            track("00 90 3C 64  81 40 3C 00  00 C0 05  20 E0 00 40" + kEnd);
  std::mt19937 random(1);
  for (int round = 0; round < 5000; ++round) {
    std::string bytes = whole;
    for (int hit = 0; hit < 3; ++hit) bytes[7 + random() % (bytes.size() - 7)] = static_cast<char>(random());
    const MidiFile file = read(bytes);
    double before = 0;
    for (const auto& [seconds, message] : timeline(file)) {
      ASSERT_TRUE(seconds >= before && seconds <= file.seconds && std::isfinite(seconds)) << round;
      ASSERT_EQ(std::ranges::count_if(message, [](char byte) { return (byte & 0x80) != 0; }),
                message[0] == '\xF0' ? 2 : 1);
      before = seconds;
    }
  }
}

}  // namespace
}  // namespace carillon::formats
