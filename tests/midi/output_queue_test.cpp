#include "midi/output_queue.h"

#include <gmock/gmock.h>

namespace carillon::midi {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

class Driver : public testing::Test {
 protected:
  static Message on(int key) { return make_message(Status::note_on, 0, key, 100); }
  static Message off(int key) { return release_of(0, key); }

  void push(std::initializer_list<Message> messages) {
    for (const Message message : messages) queue_.push(0, message);
  }
  std::vector<Message> drain() {
    std::vector<Message> sent;
    for (; const auto item = queue_.front(); queue_.pop()) sent.push_back(item->message);
    return sent;
  }

  OutputQueue queue_;
};

TEST_F(Driver, EndsWhatWasQueuedBeforeItWasAskedToAndNothingAfter) {
  push({on(60), on(61), off(61)});
  queue_.release_all();
  push({on(62)});
  EXPECT_THAT(drain(), ElementsAre(on(60), on(61), off(61), off(60), on(62)));
}

TEST_F(Driver, RepeatsOnlyTheReleasesThatAreInDoubt) {
  push({on(60), off(60)});
  drain();
  queue_.confirm();
  push({on(61), off(61), on(62), off(62), on(62)});
  drain();
  queue_.repeat_releases();
  EXPECT_THAT(drain(), ElementsAre(off(61)));
  queue_.confirm();
  queue_.repeat_releases();
  EXPECT_THAT(drain(), IsEmpty());
}

TEST_F(Driver, RepeatsEveryReleaseToGearThatIsConnectedAgain) {
  push({on(60), off(60), on(61)});
  drain();
  queue_.confirm();
  queue_.connected();
  EXPECT_THAT(drain(), ElementsAre(off(60)));
}

}  // namespace
}  // namespace carillon::midi
