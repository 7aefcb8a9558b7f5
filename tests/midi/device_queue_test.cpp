#include "midi/device_queue.h"

#include <gtest/gtest.h>

#include <memory>

#include "support/hex.h"

namespace carillon::midi {
namespace {

using test::hex_bytes;

class Queue : public testing::Test {
 protected:
  void push(std::string_view hex, int times = 1) {
    const auto bytes = hex_bytes(hex);
    for (int time = 0; time < times; ++time) queue_->push(0, bytes);
  }
  std::vector<Event> drain() {
    std::vector<Event> events;
    for (; queue_->front() != nullptr; queue_->pop()) events.push_back(*queue_->front());
    return events;
  }
  std::vector<std::uint8_t> drain_bytes() {
    std::vector<std::uint8_t> bytes;
    for (const Event& event : drain()) {
      const int size = event.kind == Event::Kind::message ? 1 + data_bytes(event.bytes[0]) : event.size;
      bytes.insert(bytes.end(), event.bytes.begin(), event.bytes.begin() + size);
    }
    return bytes;
  }

  std::unique_ptr<EventQueue> queue_ = std::make_unique<EventQueue>();
};

TEST_F(Queue, RealTimeBytesInsideAMessageLeaveItWhole) {
  push("90 F8 3C F8 64");
  push("3C FE 00");
  EXPECT_EQ(drain_bytes(), hex_bytes("F8, F8, 90 3C 64, FE, 90 3C 00"));
}

TEST_F(Queue, StrayDataAndAnUnfinishedSysexArePassedOver) {
  push("3C 64, F0 7E 7F, 90 3C 64, F1 10, 3C 00");
  EXPECT_EQ(drain_bytes(), hex_bytes("90 3C 64, F1 10"));
}

TEST_F(Queue, ATuningDumpArrivesWhole) {
  push("F0");
  push("55", 407);
  push("F7");
  EXPECT_EQ(drain_bytes(), std::vector<std::uint8_t>(407, 0x55));
}

TEST_F(Queue, ABurstIsCountedAndLeavesRoomForTheNoteOff) {
  push("90 3C 64");
  push("B0 01 10", 5000);
  push("80 3C 00");
  EXPECT_EQ(queue_->fill() + queue_->dropped(), 5002U);
  EXPECT_GT(queue_->dropped(), 0U);
  EXPECT_EQ(drain().back().message(), (Message{0x80, 0x3C, 0}));
  queue_->reset_dropped();
  EXPECT_EQ(queue_->dropped(), 0U);
}

TEST_F(Queue, WhenEvenANoteOffIsLostEverythingIsReleased) {
  push("80 3C 00", 5000);
  EXPECT_EQ(queue_->fill(), EventQueue::kCapacity);
  EXPECT_EQ(drain().back().kind, Event::Kind::release_all);
}

}  // namespace
}  // namespace carillon::midi
