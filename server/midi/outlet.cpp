#include "midi/outlet.h"

#include <algorithm>

namespace carillon::midi {
namespace {

Message on_channel(Message message, int channel) {
  message.status_byte = static_cast<std::uint8_t>((message.status_byte & 0xF0) | channel);
  return message;
}

}  // namespace

// The ledger.

Outlet::End Outlet::end_at(int channel, int master, int latch) noexcept {
  return {static_cast<std::uint8_t>(channel), static_cast<std::uint8_t>(master),
          static_cast<std::uint8_t>(latch)};
}

Outlet::Hold* Outlet::find(const Hold& hold) noexcept {
  if (holders_[hold.to.channel][hold.to.latch] == 0) return nullptr;
  const auto same = [](End a, End b) { return a.channel == b.channel && a.latch == b.latch; };
  Hold* found = std::find_if(holds_.begin(), holds_.end(), [&](const Hold& each) {
    return each.device == hold.device && same(each.from, hold.from) && same(each.to, hold.to);
  });
  return found != holds_.end() ? found : nullptr;
}

bool Outlet::has_room(std::size_t places) const noexcept { return queue_->room() >= holds_.size() + places; }

void Outlet::put(Message message) noexcept {
  queue_->push(now_, message);
  ++sent_;
}

void Outlet::engage(const Hold& hold, Message in, Message out) noexcept {
  constexpr std::size_t kMostPlaces = 3;  // A note-off before it, the message, and its own release.
  Hold* held = find(hold);
  if (held != nullptr && is_key(hold.to.latch) && held->since == now_) return;  // Two routes agree.
  if (!has_room(kMostPlaces) || (held == nullptr && holds_.full())) return queue_->count_dropped();

  // Some gear starts a voice for each note-on, and ends only one for each note-off.
  std::uint16_t& holders = holders_[hold.to.channel][hold.to.latch];
  if (is_key(hold.to.latch) && holders > 0) put(release_of(hold.to.channel, hold.to.latch));
  put(out);
  guard_.watch(in, out, held != nullptr && is_key(hold.to.latch), now_);
  played_ |= 1U << hold.to.channel;
  if (held != nullptr) {
    held->since = now_;
    return;
  }
  holds_.push_back(hold);
  if (holders++ == 0 && is_key(hold.to.latch)) ++held_keys_;
  if (keeps_sounding(hold.to.latch)) ++sounding_;
}

/// The last hold takes its place. Call it after any release is queued, so that sounding() covers that.
void Outlet::forget(Hold& hold) noexcept {
  if (--holders_[hold.to.channel][hold.to.latch] == 0 && is_key(hold.to.latch)) --held_keys_;
  if (keeps_sounding(hold.to.latch)) --sounding_;
  hold = holds_.back();
  holds_.pop_back();
}

template <class Predicate>
bool Outlet::release_if(const Predicate& ends, std::optional<int> velocity) noexcept {
  const std::size_t before = holds_.size();
  for (std::size_t index = before; index-- > 0;) {
    Hold& hold = holds_[index];
    if (!ends(hold)) continue;
    Message release = release_of(hold.to.channel, hold.to.latch);
    if (velocity) release.data2 = static_cast<std::uint8_t>(*velocity);
    if (holders_[hold.to.channel][hold.to.latch] == 1) put(release);
    forget(hold);
  }
  return holds_.size() != before;
}

// Notes.

void Outlet::note_on(const DeviceState& device, Message message, int transpose, int channel) noexcept {
  if (guard_.cuts(device.id())) return;
  const End from = end_at(message.channel(), device.master_of(message.channel()), message.data1);
  const int key = message.data1 + transpose;
  const End to =
      channel == kSameChannel ? end_at(from.channel, from.master, key) : end_at(channel, channel, key);
  const Hold note{device.id(), from, to, now_};
  catch_up(device, note);
  engage(note, message, make_message(Status::note_on, to.channel, key, message.data2));
}

/// The pedal may have gone down, or the wheel moved, before the route was there.
void Outlet::catch_up(const DeviceState& device, const Hold& note) noexcept {
  const auto bring = [&](Message state, int channel) {
    const int latch = latch_of(state).value_or(0);
    if (engages(state) && holders_[channel][latch] == 0) pass(device.id(), state, channel);
  };
  const int pedal = device.channel(note.from.master).controllers()[cc::kSustain];
  bring(make_message(Status::controller, note.from.master, cc::kSustain, pedal), note.to.master);
  const int bend = device.channel(note.from.channel).bend_bits();
  bring(make_message(Status::bend, note.from.channel, bend & 0x7F, bend >> 7), note.to.channel);
}

void Outlet::note_off(DeviceId device, Message message, ChannelSet routed) noexcept {
  const auto of_this_key = [&](const Hold& hold) {
    return hold.device == device && hold.from.channel == message.channel() &&
           hold.from.latch == message.data1;
  };
  if (release_if(of_this_key, message.data2) || routed == 0) return;

  const LoopGuard::Verdict verdict = guard_.judge(device, message, now_);
  if (verdict == LoopGuard::Verdict::cut) let_go(device, kAllChannels);
  if (verdict != LoopGuard::Verdict::pass_on) return;
  for (int channel = 0; channel < kChannels; ++channel) {
    if (contains(routed, channel)) tell_unless_held(on_channel(message, channel));
  }
}

// Other messages.

void Outlet::receive(const DeviceState& device, Message message, ChannelSet routed) noexcept {
  const DeviceId id = device.id();
  const int from = message.channel();
  if (message.status() == Status::note_off) return note_off(id, message, routed);
  if ((routed == 0 && holds_.empty()) || guard_.cuts(id)) return;
  if (message.status() == Status::key_pressure) {
    for (const Hold& hold : holds_) {
      if (hold.device == id && hold.from.channel == from && hold.from.latch == message.data1)
        send(message, make_message(Status::key_pressure, hold.to.channel, hold.to.latch, message.data2));
    }
    return;
  }

  const ChannelSet followed = routed | channels_held_by(id, from);
  // A wheel that no longer reaches a channel must not leave it bent.
  release_if([&](const Hold& hold) {
    return hold.device == id && hold.from.channel == from && !contains(followed, hold.to.channel);
  });
  if (message.status() == Status::controller) obey_mode(id, message);
  // A program change concerns notes to come, so it goes by today's routes alone.
  const ChannelSet channels = message.status() == Status::program ? routed : followed;
  for (int channel = 0; channel < kChannels; ++channel) {
    if (contains(channels, channel)) pass(id, message, channel);
  }
}

/// Where the keys and pedals that a channel governs have gone.
ChannelSet Outlet::channels_held_by(DeviceId device, int channel) const noexcept {
  ChannelSet channels = 0;
  for (const Hold& hold : holds_) {
    if (hold.device != device || !keeps_sounding(hold.from.latch)) continue;
    if (hold.from.channel == channel) channels |= 1U << hold.to.channel;
    if (hold.from.master == channel) channels |= 1U << hold.to.master;
  }
  return channels;
}

/// Not all gear obeys a channel mode message, so what one ends is spelled out before it.
void Outlet::obey_mode(DeviceId device, Message message) noexcept {
  const bool ends_keys = message.data1 == cc::kAllSoundOff || message.data1 >= cc::kAllNotesOff;
  if (!ends_keys && message.data1 != cc::kResetControllers) return;
  release_if([&](const Hold& hold) {
    const bool governed = hold.from.channel == message.channel() || hold.from.master == message.channel();
    return hold.device == device && governed && is_key(hold.from.latch) == ends_keys;
  });
}

void Outlet::pass(DeviceId device, Message in, int channel) noexcept {
  const Message out = on_channel(in, channel);
  const std::optional<int> latch = latch_of(in);
  if (!latch) return send(in, out);
  const Hold hold{device, end_at(in.channel(), in.channel(), *latch), end_at(channel, channel, *latch), now_};
  if (engages(in)) return engage(hold, in, out);

  Hold* held = find(hold);
  const int others = holders_[channel][*latch] - (held != nullptr ? 1 : 0);
  const bool stays_down = keeps_sounding(*latch) && others > 0;
  if (held == nullptr) {
    if (!stays_down) send(in, out);
    return;
  }
  if (!stays_down) put(out);
  forget(*held);
}

void Outlet::send(Message in, Message out) noexcept {
  if (!tell({&out, 1})) return queue_->count_dropped();
  guard_.watch(in, out, false, now_);
}

bool Outlet::tell(std::span<const Message> messages) noexcept {
  if (!has_room(messages.size())) return false;
  for (const Message message : messages) put(message);
  return true;
}

void Outlet::tell_unless_held(Message note_off) noexcept {
  if (holders_[note_off.channel()][note_off.data1] == 0) tell({&note_off, 1});
}

// The output as a whole.

void Outlet::let_go(DeviceId device, ChannelSet channels) noexcept {
  release_if(
      [&](const Hold& hold) { return hold.device == device && contains(channels, hold.from.channel); });
}

void Outlet::let_go_of_all() noexcept {
  release_if([](const Hold& /*hold*/) { return true; });
}

void Outlet::hush() noexcept {
  for (int channel = 0; channel < kChannels; ++channel) {
    if (!contains(played_, channel)) continue;
    tell(std::array{make_message(Status::controller, channel, cc::kAllNotesOff),
                    make_message(Status::controller, channel, cc::kAllSoundOff)});
  }
}

void Outlet::advance(int period_frames) noexcept {
  if (const std::optional<Message> probe = guard_.advance(now_, period_frames)) tell_unless_held(*probe);
  queue_->set_looped(guard_.cuts_any());
}

}  // namespace carillon::midi
