#include "control/timeline.h"

#include <algorithm>
#include <cmath>

#include "control/core.h"
#include "control/limits.h"
#include "control/messages.h"
#include "io/log.h"

namespace carillon::control {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr std::chrono::milliseconds kPoll{4};
constexpr std::chrono::milliseconds kProgressInterval{100};
/// A time this near is turned into a frame. A later one waits, because the sound card's clock drifts from
/// the system's.
constexpr std::chrono::seconds kNear{2};
/// Enough of the queue for the longest SysEx message that it takes.
constexpr std::size_t kRoomForAnyMessage = 128;

}  // namespace

std::optional<Timeline::Moment> Timeline::moment_of(const v1::Commit& commit) {
  if (commit.when_case() == v1::Commit::WHEN_NOT_SET) return std::nullopt;
  const TimePoint now = Clock::now();
  Seconds ahead{};
  std::optional<Frame> frame;
  std::optional<TimePoint> time;
  if (commit.has_at_frame()) {
    if (!core_.rig.running())
      throw Error(ErrorCode::unavailable, "no frames are counted while there is no audio");
    const Frame present = core_.rig.engine().frame();
    if (commit.at_frame() < present) return std::nullopt;
    frame = commit.at_frame();
    ahead = Seconds(static_cast<double>(*frame - present) / core_.rig.engine().sample_rate());
  } else {
    if (commit.at_unix_ns() <= 0) return std::nullopt;
    time = tag_clock_.steady_time(std::chrono::nanoseconds(commit.at_unix_ns()));
    if (time <= now) return std::nullopt;
    ahead = *time - now;
  }
  if (ahead > kMaxTimeAhead) {
    throw Error(ErrorCode::limit, "the time is " + std::to_string(std::llround(ahead.count())) +
                                      " s ahead, and the limit is " + std::to_string(kMaxTimeAhead.count()) +
                                      " minutes; check the sender's clock");
  }
  return Moment{time.value_or(now + std::chrono::duration_cast<Clock::duration>(ahead)), frame};
}

void Timeline::schedule(Call& call, Prepared prepared, Moment moment) {
  const std::size_t bytes = call.request.commit().ByteSizeLong();
  if (waiting_commits() >= kMaxWaitingCommits || waiting_bytes_ + bytes > kMaxRequestBytes) {
    throw Error(ErrorCode::limit, "at most " + std::to_string(kMaxWaitingCommits) +
                                      " timed commits or bundles, of " +
                                      std::to_string(kMaxRequestBytes >> 20) + " MiB in all, may wait");
  }
  waiting_bytes_ += bytes;
  TimedCommit timed{call.client,         call.request.id(), std::move(*call.request.mutable_commit()),
                    std::move(prepared), moment.time,       bytes};
  if (moment.frame) {
    by_frame_.emplace(std::pair(*moment.frame, TimePoint()), std::move(timed));
  } else {
    by_time_.emplace(moment.time, std::move(timed));
  }
  core_.tick_within({});
}

Frame Timeline::horizon() const {
  const engine::Engine& engine = core_.rig.engine();
  return engine.frame() + core_.rig.clock().period() + engine.sample_rate() * kLead.count() / 1000;
}

void Timeline::tick(TimePoint now) {
  watch_files(now);
  if (core_.rig.running()) return hand_over(now);

  if (!by_frame_.empty()) tag_clock_.forget_from(by_frame_.begin()->first.first);
  for (auto& [due, timed] : std::exchange(by_frame_, {})) by_time_.emplace(timed.time, std::move(timed));
  while (!by_time_.empty() && by_time_.begin()->first <= now) {
    land(by_time_.extract(by_time_.begin()).mapped(), kAtOnce);
  }
}

void Timeline::hand_over(TimePoint now) {
  tag_clock_.forget_before(core_.rig.engine().frame());
  tag_clock_.follow(core_.rig.clock(), now);
  while (!by_time_.empty() && by_time_.begin()->first - now < kNear) {
    const auto node = by_time_.extract(by_time_.begin());
    by_frame_.emplace(std::pair(tag_clock_.place(node.key()), node.key()), std::move(node.mapped()));
  }
  const Frame until = horizon();
  while (!by_frame_.empty() && by_frame_.begin()->first.first <= until) {
    const auto node = by_frame_.extract(by_frame_.begin());
    const Frame frame = node.key().first;
    send_files_until(frame);
    land(node.mapped(), frame);
  }
  send_files_until(until);

  const bool soon =
      !by_frame_.empty() && by_frame_.begin()->first.first < until + core_.rig.engine().sample_rate() / 2;
  if (soon || !playbacks_.empty()) core_.tick_within(kPoll);
}

void Timeline::land(const TimedCommit& timed, Frame frame) {
  waiting_bytes_ -= timed.bytes;
  try {
    if (!core_.access.allows(timed.client->caller))
      throw Error(ErrorCode::denied, "its client has lost its access");
    core_.live.absorb();
    Draft draft = core_.committer.draft(timed.commit, timed.prepared.documents);
    if (core_.committer.needs_loading(draft, timed.prepared.assets)) {
      throw Error(ErrorCode::conflict,
                  "the scene has changed so that the commit needs a file that is not loaded");
    }
    if (!timed.commit.changes().empty())
      core_.committer.land(std::move(draft), timed.prepared.assets, *timed.client, frame);
    if (frame != kAtOnce && !timed.commit.midi().empty() && timed.client->may_start_notes()) {
      if (!timed.client->caller.speaks_osc()) core_.rig.play_ahead(kRpcDevice, frame, take_reset());
      timed.client->follow(midi_bytes(timed.commit.midi()), false);
      return core_.rig.play_ahead(timed.client->device(), frame, midi_bytes(timed.commit.midi()));
    }
  } catch (const std::exception& failure) {
    ++core_.refusals;
    io::log::debug(std::string("a timed commit was refused: ") + failure.what());
    v1::Refused refused;
    refused.set_request_id(timed.request_id);
    describe_failure(failure, *refused.mutable_error());
    timed.client->feed.tell(std::move(refused));
  }
  // Its notes are not played, but one that it ends must not hang.
  core_.rig.play_ahead(timed.client->device(), frame, releases_in(midi_bytes(timed.commit.midi())));
}

bool Timeline::play_now(const Client& client, Frame frame, MidiBytes bytes) {
  if (!releases_in(bytes).empty()) {
    const TimePoint now = Clock::now();
    if (core_.rig.running() && waiting_commits() > 0) hand_over(now);
    frame = std::max(frame, tag_clock_.last_placed(now) + 1);
  }
  if (!client.caller.speaks_osc()) core_.rig.play_live(kRpcDevice, frame, take_reset());
  core_.rig.play_live(client.device(), frame, bytes);
  return core_.rig.running() && core_.rig.devices().contains(client.device());
}

void Timeline::let_go(const Client& client, MidiBytes releases) {
  if (releases.empty()) return;
  const Frame frame = core_.rig.clock().stamp();
  core_.rig.play_live(client.device(), frame, releases);
  core_.rig.play_ahead(client.device(), frame, releases);
}

std::vector<std::uint8_t> Timeline::take_reset() {
  return playbacks_.empty() ? reset_messages(std::exchange(channels_left_moved_, {}))
                            : std::vector<std::uint8_t>();
}

Frame Timeline::Playback::frame_at(double seconds) const {
  constexpr double kAges = 1e9;  // A damaged file may claim any length.
  return start + std::llround(std::min(seconds, kAges) * sample_rate);
}

void Timeline::play(const CallPointer& call, formats::MidiFile file) {
  if (!core_.rig.running())
    throw Error(ErrorCode::unavailable, "there is no audio: the server is waiting for JACK");
  stop_playing(*call->client);
  const Frame start = horizon();
  core_.rig.play_ahead(kRpcDevice, start, take_reset());
  playbacks_.push_back({call, std::move(file), start, core_.rig.engine().sample_rate()});
  call->deferred = true;
  core_.tick_within({});
}

void Timeline::send_files_until(Frame frame) {
  const auto device = core_.rig.devices().find(kRpcDevice);
  while (device != core_.rig.devices().end() && device->second.queue->ahead.room() >= kRoomForAnyMessage) {
    Playback* first = nullptr;
    for (Playback& each : playbacks_) {
      if (!each.all_sent() && (first == nullptr || each.next_frame() < first->next_frame())) first = &each;
    }
    if (first == nullptr || first->next_frame() > frame) return;
    const MidiBytes bytes = first->file.bytes(first->file.events[first->next_event]);
    core_.rig.play_ahead(kRpcDevice, first->next_frame(), bytes);
    first->held.follow(bytes);
    ++first->next_event;
  }
}

void Timeline::watch_files(TimePoint now) {
  const Frame present = core_.rig.engine().frame();
  for (auto next = playbacks_.begin(); next != playbacks_.end();) {
    const auto playback = next++;
    Client& client = *playback->call->client;
    if (!core_.rig.running() || playback->sample_rate != core_.rig.engine().sample_rate()) {
      end(playback, true, "the audio stopped while the file was playing");
    } else if (!core_.rig.devices().contains(kRpcDevice)) {
      end(playback, true, "the device \"rpc\" is closed; open it with `carillon device open rpc`");
    } else if (client.closed || !client.admitted) {
      end(playback, true);
    } else if (playback->all_sent() && present > playback->frame_at(playback->file.seconds)) {
      end(playback, false);
    } else if (now >= playback->next_progress) {
      playback->next_progress = now + kProgressInterval;
      v1::Progress progress;
      const double seconds = static_cast<double>(present - playback->start) / playback->sample_rate;
      progress.set_seconds(std::clamp(seconds, 0.0, playback->file.seconds));
      progress.set_length_seconds(playback->file.seconds);
      client.feed.tell(progress);
    }
  }
}

void Timeline::end(Playbacks::iterator playback, bool early, const char* failure) {
  Playback ended = std::move(*playback);
  playbacks_.erase(playback);
  core_.rig.play_ahead(kRpcDevice, kAtOnce, ended.held.release());
  channels_left_moved_ |= ended.held.moved_channels();
  proceed(core_, ended.call, [&] {
    if (failure != nullptr) throw Error(ErrorCode::unavailable, failure);
    v1::Played& played = *ended.call->reply.mutable_played();
    played.set_notes(ended.held.note_ons());
    played.set_stopped(early);
    played.set_length_seconds(ended.file.seconds);
    for (const std::string& warning : ended.file.warnings) played.add_warnings(as_utf8(warning));
  });
}

void Timeline::stop_playing(const Client& client) {
  const auto playback = std::find_if(playbacks_.begin(), playbacks_.end(), [&](const Playback& each) {
    return each.call->client.get() == &client;
  });
  if (playback != playbacks_.end()) end(playback, true);
}

void Timeline::drop_midi() {
  while (!playbacks_.empty()) end(playbacks_.begin(), true);
  const auto drop_from = [&](auto& waiting) {
    for (auto each = waiting.begin(); each != waiting.end();) {
      each->second.commit.clear_midi();
      const bool spent = each->second.commit.changes().empty();
      if (spent) waiting_bytes_ -= each->second.bytes;
      each = spent ? waiting.erase(each) : std::next(each);
    }
  };
  drop_from(by_time_);
  drop_from(by_frame_);
}

}  // namespace carillon::control
