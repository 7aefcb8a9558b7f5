#include "io/sequencer_event.h"

#include <gtest/gtest.h>

#include <climits>
#include <vector>

namespace carillon::io {
namespace {

using Bytes = std::vector<std::uint8_t>;

Bytes bytes_of(const snd_seq_event_t& event) {
  EventBytes room;
  const auto bytes = midi_bytes(event, room);
  return {bytes.begin(), bytes.end()};
}

Bytes control(snd_seq_event_type_t type, unsigned char channel, unsigned param, int value) {
  return bytes_of({.type = type, .data = {.control = {.channel = channel, .param = param, .value = value}}});
}

Bytes note(snd_seq_event_type_t type, unsigned char channel, unsigned char key, unsigned char velocity) {
  return bytes_of({.type = type, .data = {.note = {channel, key, velocity}}});
}

TEST(SequencerEvent, WhatAlsaMakesOfACablesBytesComesBackTheSame) {
  snd_midi_event_t* encoder = nullptr;
  ASSERT_EQ(snd_midi_event_new(256, &encoder), 0);
  const std::vector<Bytes> messages{
      {0x93, 60, 100}, {0x90, 60, 0}, {0x8F, 60, 5}, {0xA1, 60, 7},    {0xB2, 64, 127}, {0xC4, 9},
      {0xD5, 99},      {0xE0, 0, 0},  {0xE0, 0, 64}, {0xE0, 127, 127}, {0xF2, 1, 2},    {0xF0, 1, 2, 0xF7},
      {0xF8},          {0xFA},        {0xFB},        {0xFC},           {0xFE},          {0xFF}};
  for (const Bytes& message : messages) {
    snd_seq_event_t event{};
    snd_midi_event_encode(encoder, message.data(), static_cast<long>(message.size()), &event);
    EXPECT_EQ(bytes_of(event), message);
  }
  snd_midi_event_free(encoder);
}

TEST(SequencerEvent, CombinedControllersComeApart) {
  EXPECT_EQ(control(SND_SEQ_EVENT_CONTROL14, 1, 7, 0x2001), (Bytes{0xB1, 7, 64, 0xB1, 39, 1}));
  EXPECT_EQ(control(SND_SEQ_EVENT_CONTROL14, 1, 74, 5), (Bytes{0xB1, 74, 5}));
  EXPECT_EQ(control(SND_SEQ_EVENT_REGPARAM, 0, 0, 12 << 7),
            (Bytes{0xB0, 101, 0, 0xB0, 100, 0, 0xB0, 6, 12, 0xB0, 38, 0}));
  EXPECT_EQ(control(SND_SEQ_EVENT_NONREGPARAM, 0, 130, 3),
            (Bytes{0xB0, 99, 1, 0xB0, 98, 2, 0xB0, 6, 0, 0xB0, 38, 3}));
}

TEST(SequencerEvent, ANoteWithADurationDoesNotHang) {
  EXPECT_EQ(note(SND_SEQ_EVENT_NOTE, 0, 60, 100), (Bytes{0x90, 60, 100, 0x80, 60, 0}));
}

TEST(SequencerEvent, ValuesOutOfRangeAreClamped) {
  EXPECT_EQ(note(SND_SEQ_EVENT_NOTEON, 0, 60, 200), (Bytes{0x90, 60, 127}));
  EXPECT_EQ(control(SND_SEQ_EVENT_CONTROLLER, 0, 64, -1), (Bytes{0xB0, 64, 0}));
  EXPECT_EQ(control(SND_SEQ_EVENT_PITCHBEND, 0, 0, INT_MAX), (Bytes{0xE0, 127, 127}));
  EXPECT_EQ(control(SND_SEQ_EVENT_PITCHBEND, 0, 0, INT_MIN), (Bytes{0xE0, 0, 0}));
}

TEST(SequencerEvent, WhatNamesNoChannelKeyControllerOrProgramIsDropped) {
  EXPECT_EQ(note(SND_SEQ_EVENT_NOTEON, 16, 60, 100), Bytes{});
  EXPECT_EQ(note(SND_SEQ_EVENT_NOTEON, 0, 128, 100), Bytes{});
  EXPECT_EQ(control(SND_SEQ_EVENT_CONTROLLER, 0, 300, 1), Bytes{});
  EXPECT_EQ(control(SND_SEQ_EVENT_REGPARAM, 0, 1 << 14, 1), Bytes{});
  EXPECT_EQ(control(SND_SEQ_EVENT_PGMCHANGE, 0, 0, -1), Bytes{});
  EXPECT_EQ(control(SND_SEQ_EVENT_SYSEX, 0, 1, 1), Bytes{});
}

TEST(SequencerEvent, EachChannelMessageComesBackAsItWent) {
  for (const Bytes& bytes : std::vector<Bytes>{{0x83, 60, 5},
                                               {0x9F, 127, 1},
                                               {0xA0, 1, 2},
                                               {0xB1, 64, 127},
                                               {0xC2, 9},
                                               {0xD3, 70},
                                               {0xE4, 0, 0},
                                               {0xE4, 127, 126}}) {
    EventBytes room;
    const auto back = midi_bytes(event_of({bytes[0], bytes[1], bytes.back()}), room);
    EXPECT_EQ(Bytes(back.begin(), back.end()), bytes);
  }
}

TEST(DeviceName, IsUtf8WithoutPadding) {
  EXPECT_EQ(device_name("Flügel ", "MIDI 1    "), "Flügel:MIDI 1");
  EXPECT_EQ(device_name("Fl\xFCgel", "cut \xE2\x99"), "Fl?gel:cut " + std::string(2, '?'));
  EXPECT_EQ(device_name("two\nlines", "   "), "two?lines:");
}

}  // namespace
}  // namespace carillon::io
