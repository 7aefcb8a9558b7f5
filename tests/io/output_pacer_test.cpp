#include "io/output_pacer.h"

#include <gmock/gmock.h>

#include <set>

namespace carillon::io {
namespace {

using namespace std::chrono_literals;
using midi::Status;

class Pacer : public testing::Test {
 protected:
  using TimePoint = OutputPacer::TimePoint;

  void push(Status status, int data1, int times = 1, Frame frame = 0) {
    for (; times > 0; --times) queue_->push(frame, midi::make_message(status, 0, data1, 100));
  }
  TimePoint serve() {
    return pacer_.serve(now_, [this](midi::Message message) { return take(message); });
  }
  void serve_until_done() {
    for (TimePoint next = serve(); next != TimePoint::max(); next = serve()) now_ = next;
  }

  /// A buffer of `room_` messages before a five-pin cable, which takes 0.96 ms for each.
  bool take(midi::Message message) {
    ++offered_;
    empty_at_ = std::max(empty_at_, now_);
    if (empty_at_ + 960us > now_ + room_ * 960us) return !tells_of_loss_;
    empty_at_ += 960us;
    if (message.status() == Status::note_on) sounding_.insert(message.data1);
    if (message.status() == Status::note_off) sounding_.erase(message.data1);
    return true;
  }

  TimePoint now_{1h};
  rt::FrameClock clock_;
  std::shared_ptr<midi::OutputQueue> queue_ = std::make_shared<midi::OutputQueue>();
  OutputPacer pacer_{queue_, clock_};
  int room_ = 4096 / 3;
  bool tells_of_loss_ = false;
  int offered_ = 0;
  TimePoint empty_at_;
  std::set<int> sounding_;
};

TEST_F(Pacer, SendsOnePeriodAfterTheFrame) {
  clock_.begin_period(4800, 480, 48000, now_);
  push(Status::note_on, 60, 1, 4800 + 240);
  EXPECT_EQ(serve() - now_, 15ms);
  EXPECT_EQ(offered_, 0);
  now_ += 15ms;
  EXPECT_EQ(serve(), TimePoint::max());
  EXPECT_EQ(offered_, 1);
}

TEST_F(Pacer, RepeatsNothingThatACableCouldCarry) {
  pacer_.connected(true);
  push(Status::note_on, 60);
  push(Status::controller, 1, 1000);
  push(Status::note_off, 60);
  serve_until_done();
  EXPECT_EQ(offered_, 1002);
}

TEST_F(Pacer, RepeatsAReleaseThatTheKernelDroppedInSilence) {
  pacer_.connected(true);
  push(Status::note_on, 60);
  push(Status::controller, 1, 2000);
  push(Status::note_off, 60);
  serve();
  ASSERT_THAT(sounding_, testing::ElementsAre(60));
  serve_until_done();
  EXPECT_THAT(sounding_, testing::IsEmpty());
}

TEST_F(Pacer, RepeatsRefusedReleasesNoFasterThanTheyAreTaken) {
  room_ = 100;
  tells_of_loss_ = true;
  for (int key = 0; key < 128; ++key) {
    push(Status::note_on, key);
    serve();
    now_ += 1ms;
  }
  for (int key = 0; key < 128; ++key) push(Status::note_off, key);
  serve_until_done();
  EXPECT_THAT(sounding_, testing::IsEmpty());
  EXPECT_EQ(queue_->dropped(), 28);
}

}  // namespace
}  // namespace carillon::io
