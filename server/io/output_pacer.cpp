#include "io/output_pacer.h"

#include <algorithm>

namespace carillon::io {
namespace {

/// Ten bits at 31,250 a second.
constexpr std::chrono::microseconds kByteOnACable{320};
/// snd-seq-midi's `output_buffer_size`, unless it is set.
constexpr auto kKernelBuffer = 4096 * kByteOnACable;
/// Fewer messages than the 200 that a program's input pool holds at first.
constexpr auto kBurstOfReleases = 64 * 3 * kByteOnACable;
constexpr std::chrono::milliseconds kRestAfterRefusal{250};

}  // namespace

void OutputPacer::connected(bool hardware) {
  hardware_ = hardware;
  in_doubt_ = false;
  clear_at_ = releases_clear_ = {};
  queue_->connected();
}

OutputPacer::TimePoint OutputPacer::serve(TimePoint now, const Send& send) {
  for (;;) {
    if (const auto item = queue_->front()) {
      if (const TimePoint time = due(*item, now); time > now) return time;
      account_for(*item, send(item->message), now);
      queue_->pop();
      continue;
    }
    if (!in_doubt_) return TimePoint::max();
    if (now < clear_at_) return clear_at_;
    in_doubt_ = false;
    queue_->repeat_releases();
  }
}

OutputPacer::TimePoint OutputPacer::due(const midi::OutputQueue::Item& item, TimePoint now) const {
  if (item.frame == kAtOnce) return releases_clear_ - kBurstOfReleases;
  const Frame period = clock_.period();
  // frame_for() is a period ahead of the present.
  const Frame wait = item.frame + 2 * period - clock_.frame_for(now);
  // Much longer, JACK is freewheeling or has just changed its period.
  if (period == 0 || wait > 3 * period) return now;
  return now + std::chrono::nanoseconds(std::max<Frame>(wait, 0) * std::nano::den / clock_.sample_rate());
}

void OutputPacer::account_for(const midi::OutputQueue::Item& item, bool taken, TimePoint now) {
  const auto length = (1 + midi::data_bytes(item.message.status_byte)) * kByteOnACable;
  if (item.frame == kAtOnce) releases_clear_ = std::max(releases_clear_, now) + length;
  if (hardware_) clear_at_ = std::max(clear_at_, now) + length;
  if (clear_at_ > now + kKernelBuffer) {
    clear_at_ = now + kKernelBuffer;
    in_doubt_ = true;
  }
  if (taken) return;
  if (item.frame != kAtOnce) queue_->count_dropped();
  clear_at_ = std::max(clear_at_, now + kRestAfterRefusal);
  in_doubt_ = true;
}

}  // namespace carillon::io
