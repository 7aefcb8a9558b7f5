#include "midi/loop_guard.h"

#include <algorithm>
#include <utility>

namespace carillon::midi {
namespace {

constexpr int kProbeVelocity = 85;
constexpr int kSuspiciousLaps = 3;
/// A lap takes up to a period in each of our two queues and our two drivers, and then what the gear adds.
constexpr int kLapPeriods = 4;
constexpr int kLapMilliseconds = 40;
/// Probes go once a second, so one may be lost.
constexpr int kCutMilliseconds = 2500;

}  // namespace

LoopGuard::Sent& LoopGuard::place_of(Message message) noexcept {
  const unsigned bytes = message.status_byte << 14 | message.fourteen_bits();
  return sent_[bytes % sent_.size()];
}

void LoopGuard::watch(Message in, Message out, bool restruck, Frame now) noexcept {
  const Sent& before = place_of(in);
  const Frame longest = restruck ? std::max(second_, lap_frames_) : lap_frames_;
  int laps = 0;
  if (before.message == in && now - before.frame <= longest)
    laps = std::min(before.laps + (now > before.frame ? 1 : 0), kSuspiciousLaps);
  place_of(out) = {out, static_cast<std::uint8_t>(laps), now};
  if (laps < kSuspiciousLaps) return;
  suspicious_ = true;
  channel_ = out.channel();
}

std::optional<Message> LoopGuard::advance(Frame now, int period_frames) noexcept {
  lap_frames_ = Frame{kLapPeriods} * period_frames + kLapMilliseconds * second_ / 1000;
  cuts_.erase_if([&](const Cut& cut) { return now - cut.confirmed > kCutMilliseconds * second_ / 1000; });
  const bool wanted = std::exchange(suspicious_, false) || cuts_any();
  if (!wanted || within(probed_, now, second_)) return std::nullopt;
  probed_ = now;
  return make_message(Status::note_off, channel_, key_, kProbeVelocity);
}

LoopGuard::Verdict LoopGuard::judge(DeviceId device, Message note_off, Frame now) noexcept {
  if (note_off.data1 >= kProbeKeys || note_off.data2 != kProbeVelocity) return Verdict::nothing;
  if (note_off.data1 == key_ && within(probed_, now, second_)) {
    cuts_.erase_if([&](const Cut& cut) { return cut.device == device; });
    if (!cuts_.full()) cuts_.push_back({device, now});
    return Verdict::cut;
  }
  // Once only, or the probe itself would go round for ever.
  std::optional<Frame>& passed_on = passed_on_[note_off.data1];
  if (within(passed_on, now, second_ * 9 / 10)) return Verdict::nothing;
  passed_on = now;
  return Verdict::pass_on;
}

bool LoopGuard::cuts(DeviceId device) const noexcept {
  return std::any_of(cuts_.begin(), cuts_.end(), [&](const Cut& cut) { return cut.device == device; });
}

}  // namespace carillon::midi
