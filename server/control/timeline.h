// What is to happen later: timed commits and MIDI files. Each is handed to the audio thread, stamped with
// its frame, only shortly before it is due. Until then a commit is a list of changes, which no other commit
// can leak or undo.
#pragma once

#include <bitset>
#include <chrono>
#include <list>
#include <map>
#include <memory>
#include <utility>

#include "control/call.h"
#include "control/preparation.h"
#include "control/tag_clock.h"
#include "formats/midi_file.h"

namespace carillon::control {

class Timeline {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;
  /// How late the control thread may be woken before an event misses its frame. A commit that is made
  /// after a timed one has been handed over waits for it, so this is no longer than it must be.
  static constexpr std::chrono::milliseconds kLead{40};

  struct Moment {
    TimePoint time;
    std::optional<Frame> frame;
  };

  explicit Timeline(Core& core) : core_(core) {}

  /// When the commit is due; empty for now. Throws if it cannot wait that long.
  std::optional<Moment> moment_of(const v1::Commit& commit);
  /// Takes the commit out of the call. Throws if too many are waiting.
  void schedule(Call& call, Prepared prepared, Moment moment);
  std::size_t waiting_commits() const { return by_time_.size() + by_frame_.size(); }

  /// Keeps the call until the file has ended. It replaces any that the client was playing.
  void play(const CallPointer& call, formats::MidiFile file);
  void stop_playing(const Client& client);
  /// Stops every file and takes the MIDI out of every timed commit.
  void drop_midi();
  /// Plays as a client's device, at once; but what ends a note waits for timed commits that are overdue, one
  /// of which may start it. Returns whether it will be heard.
  bool play_now(const Client& client, Frame frame, MidiBytes bytes);
  /// Ends the notes of a client that has gone, whether they were played at once or timed.
  void let_go(const Client& client, MidiBytes releases);

  void tick(TimePoint now);

 private:
  struct TimedCommit {
    std::shared_ptr<Client> client;
    std::uint64_t request_id = 0;
    v1::Commit commit;
    Prepared prepared;
    TimePoint time;
    std::size_t bytes = 0;
  };

  struct Playback {
    CallPointer call;
    formats::MidiFile file;
    Frame start = 0;
    int sample_rate = 0;
    std::size_t next_event = 0;
    HeldNotes held;
    TimePoint next_progress;

    Frame frame_at(double seconds) const;
    bool all_sent() const { return next_event == file.events.size(); }
    Frame next_frame() const { return frame_at(file.events[next_event].seconds); }
  };
  using Playbacks = std::list<Playback>;

  Frame horizon() const;
  /// Gives the audio thread the commits and the files' events that are nearly due.
  void hand_over(TimePoint now);
  void land(const TimedCommit& timed, Frame frame);
  void send_files_until(Frame frame);
  void watch_files(TimePoint now);
  void end(Playbacks::iterator playback, bool early, const char* failure = nullptr);
  /// What undoes the controllers of files that have ended. It waits for the next use, to spare their tails.
  std::vector<std::uint8_t> take_reset();

  Core& core_;
  TagClock tag_clock_;
  std::multimap<TimePoint, TimedCommit> by_time_;  ///< Just come, far off, or there is no audio.
  std::multimap<std::pair<Frame, TimePoint>, TimedCommit> by_frame_;
  std::size_t waiting_bytes_ = 0;
  Playbacks playbacks_;
  std::bitset<midi::kChannels> channels_left_moved_;
};

}  // namespace carillon::control
