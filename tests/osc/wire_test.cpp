// Messages, bundles and TCP framing, against bytes written out by hand from the OSC 1.0 specification.
#include <gtest/gtest.h>

#include <random>

#include "model/error.h"
#include "net/osc/big_endian.h"
#include "net/osc/framing.h"
#include "net/osc/packet.h"

namespace carillon::net::osc {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;

const std::string kMinusTwo = "/a\0\0,f\0\0\xC0\0\0\0"s;

std::string bundle(TimeTag time, const std::vector<std::string>& elements) {
  std::string bytes = "#bundle\0"s;
  for (int shift = 56; shift >= 0; shift -= 8) bytes += static_cast<char>(time >> shift);
  for (const std::string& element : elements) bytes += behind_length(element);
  return bytes;
}

std::vector<std::string> packets_in(Framing& framing, std::string_view stream, std::size_t bytes_a_read) {
  std::vector<std::string> packets;
  for (std::size_t at = 0; at < stream.size(); at += bytes_a_read) {
    std::string_view input = stream.substr(at, bytes_a_read);
    while (auto packet = framing.take_packet(input)) packets.push_back(*packet);
  }
  return packets;
}

TEST(OscMessage, EveryNumericAndBooleanTypeIsANumber) {
  const Message message =
      decode("/a\0\0,ifhdTFNI\0\0\0\xFF\xFF\xFF\xFD\x3F\0\0\0\0\0\0\0\0\0\0\7\xC0\4\0\0\0\0\0\0"s);
  EXPECT_EQ(message, (Message{"/a", {-3, 0.5, 7.0, -2.5, 1, 0, 1}}));
}

TEST(OscMessage, AMidiArgumentLosesItsPortAndItsUnusedByte) {
  EXPECT_EQ(decode("/m\0\0,mm\0\1\x90\x3C\x64\0\xC0\5\0"s),
            (Message{"/m", {Bytes{"\x90\x3C\x64"}, Bytes{"\xC0\5"}}}));
}

TEST(OscMessage, AnAddressWithNoTypeTagsHasNoArguments) {
  EXPECT_EQ(decode("/panic\0\0"s), Message{"/panic"});
}

TEST(OscMessage, WhatIsEncodedDecodesTheSame) {
  EXPECT_EQ(encode({"/a", {-2.0}}), kMinusTwo);
  const Message message{"/some/where", {1, "four", Bytes{"12345"}, 0.25, Bytes{"x"}}};
  EXPECT_EQ(decode(encode(message)), message);
}

TEST(OscMessage, MalformedBytesAreRefused) {
  for (const std::string& bytes :
       {""s, "a\0\0\0,\0\0\0"s, "/abc"s, "/a\0\0,f\0\0"s, "/a\0\0,b\0\0"s, "/a\0\0,bb\0\0\0\0\0"s,
        "/a\0\0,b\0\0\xFF\xFF\xFF\xFF"s, "/a\0\0,r\0\0\0\0\0\0"s, "/a\0\0,s\0\0abcd"s,
        "/a\0\0,s\0\0\xE9\0\0\0"s, "/\xE9\0\0,\0\0\0"s, "/a\0\0,\0\0\0\0\0\0\0"s,
        encode({"/" + std::string(kMaxAddressBytes, 'a')})}) {
    EXPECT_THROW(decode(bytes), Error) << testing::PrintToString(bytes);
  }
}

TEST(OscPacket, AnInnerBundleJoinsTheOuterUnlessItIsLater) {
  const auto groups =
      unpack(bundle(500, {encode({"/a"}), bundle(900, {encode({"/later"})}), bundle(100, {encode({"/b"})}),
                          bundle(kImmediately, {encode({"/c"})})}));
  ASSERT_EQ(groups.size(), 2);
  EXPECT_EQ(groups[0].time, 500);
  EXPECT_EQ(groups[0].messages, (std::vector<Message>{{"/a"}, {"/b"}, {"/c"}}));
  EXPECT_EQ(groups[1].time, 900);
  EXPECT_EQ(groups[1].messages, std::vector<Message>{{"/later"}});
}

TEST(OscPacket, OneBadElementRefusesTheWholeBundle) {
  EXPECT_THROW(unpack(bundle(kImmediately, {kMinusTwo, ""})), Error);
  EXPECT_THROW(unpack(bundle(kImmediately, {kMinusTwo}) + "\0\0"s), Error);
  EXPECT_THROW(unpack(bundle(kImmediately, {kMinusTwo}).substr(0, 28)), Error);
  EXPECT_THROW(unpack("#bundle\0\0\0\0\0"s), Error);
}

TEST(OscPacket, DepthAndLengthAreLimited) {
  std::string nested = kMinusTwo;
  for (int depth = 0; depth < kMaxBundleDepth; ++depth) nested = bundle(kImmediately, {nested});
  EXPECT_EQ(unpack(nested).size(), 1);
  EXPECT_THROW(unpack(bundle(kImmediately, {nested})), Error);

  std::vector<std::string> elements(kMaxMessagesInPacket, kMinusTwo);
  EXPECT_EQ(unpack(bundle(kImmediately, elements))[0].messages.size(), kMaxMessagesInPacket);
  elements.push_back(kMinusTwo);
  EXPECT_THROW(unpack(bundle(kImmediately, elements)), Error);
}

TEST(OscPacket, ADamagedPacketIsReadOrRefusedAndNothingElse) {
  const std::string sound =
      bundle(7, {encode({"/a", {1, "text", Bytes{"blob"}, Bytes{"b"}}}), bundle(9, {kMinusTwo})});
  std::mt19937 random(1);
  int refused = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    std::string damaged = sound;
    for (int edit = 0; edit < 2; ++edit)
      damaged[random() % damaged.size()] = "\0\4\x08,/bsim\xFF"[random() % 10];
    try {
      unpack(damaged);
    } catch (const Error&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 2500);
  EXPECT_LT(refused, 5000);
}

TEST(OscTime, ATagCountsFrom1900) {
  const std::chrono::system_clock::time_point now(1'000'000'000s + 250ms);
  const TimeTag second = TimeTag{3'208'988'800} << 32;
  EXPECT_EQ(time_until(second + 0x8000'0000, now), 250ms);
  EXPECT_EQ(time_until(second, now), std::nullopt);
  EXPECT_EQ(time_until(kImmediately, now), std::nullopt);
}

TEST(OscTime, TagsKeepWorkingAcrossTheWrapIn2036) {
  const std::chrono::system_clock::time_point second_before_wrap(2'085'978'495s);
  EXPECT_EQ(time_until(TimeTag{2} << 32, second_before_wrap), 3s);
  EXPECT_EQ(time_until(0, second_before_wrap), std::nullopt);
}

TEST(OscFraming, EachFramingIsRecognisedHoweverTheStreamIsCutAndIsAnsweredInKind) {
  for (const std::string& framed : {"\xC0/a\0\0,f\0\0\xDB\xDC\0\0\0\xC0"s, "\0\0\0\x0C"s + kMinusTwo}) {
    for (const std::size_t bytes_a_read : {1, 5, 100}) {
      Framing framing;
      EXPECT_EQ(packets_in(framing, framed + framed, bytes_a_read), std::vector(2, kMinusTwo));
      EXPECT_EQ(framing.frame(kMinusTwo), framed);
    }
  }
}

TEST(OscFraming, SlipNeedsNoOpeningMarkAndEmptyFramesArePassedOver) {
  Framing slip;
  EXPECT_EQ(packets_in(slip, "/a\xDB\xDD\xC0\xC0\xC0/b\xC0", 1), (std::vector{"/a\xDB"s, "/b"s}));
  Framing prefixed;
  EXPECT_EQ(packets_in(prefixed, "\0\0\0\0\0\0\0\2/a"s, 100), std::vector{"/a"s});
}

TEST(OscFraming, AStreamThatCannotBeFollowedIsRefused) {
  for (const std::string& stream :
       {"POST / HTTP/1.1"s, "\0\x10\0\1"s, "\xC0/a\xDBx"s, std::string(kMaxStreamPacketBytes + 1, '/')}) {
    Framing framing;
    EXPECT_THROW(packets_in(framing, stream, 4096), Error);
  }
}

}  // namespace
}  // namespace carillon::net::osc
