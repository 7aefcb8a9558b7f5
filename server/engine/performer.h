// The audio thread's side of the engine: takes up snapshots and events, each on its frame, and renders
// between.
#pragma once

#include <atomic>
#include <optional>
#include <span>

#include "engine/engine.h"
#include "engine/graph/part.h"
#include "engine/load_shedder.h"
#include "engine/snapshot.h"
#include "midi/clock_follower.h"
#include "rt/handover.h"

namespace carillon::engine {

/// The figures of Statistics, written by the audio thread and read by any. They outlive a restart.
struct Counters {
  std::atomic<Frame> frame{0};
  std::atomic<int> voices{0};
  std::atomic<int> peak_voices{0};
  std::atomic<int> held_notes{0};
  std::atomic<std::uint64_t> notes{0};
  std::atomic<std::uint64_t> steals{0};
  std::atomic<std::uint64_t> shed_voices{0};
  std::atomic<std::uint64_t> block_resets{0};
  std::atomic<int> latency_frames{0};
  std::atomic<float> tempo{120};
  std::atomic<bool> silent{true};
  std::atomic<std::uint64_t> midi_sent{0};
};

/// A controller that moved, small enough to be one atomic word.
struct Heard {
  midi::DeviceId device = 0;  ///< 0 for none.
  std::uint16_t number = 0;
  std::uint8_t channel = 0;
  bool nrpn = false;
};

/// All that the two threads share.
struct Bridge {
  rt::Handover<Snapshot> handover;
  std::atomic<Frame> panic_due{rt::kNever};
  Reports reports;
  std::atomic<Heard> heard{Heard()};
  Counters counters;
  rt::Crew crew;
};
static_assert(std::atomic<Heard>::is_always_lock_free);

class Performer {
 public:
  Performer(Bridge& bridge, int sample_rate);

  // For the control thread to build nodes, devices and snapshots on. It never reads or writes through them.
  const Cursor& cursor() const noexcept { return cursor_; }
  const midi::SinkTable& sinks() const noexcept { return graph_.sinks(); }
  LiveSettings& globals() noexcept { return globals_; }

  void set_transport_tempo(std::optional<float> tempo) noexcept { transport_tempo_ = tempo; }
  void process(std::span<const dsp::Stereo> outputs, int frames, WorkClock work_clock) noexcept;

 private:
  /// One of a device's two queues.
  struct Lane {
    const Routing::Input* input = nullptr;
    midi::EventQueue* queue = nullptr;
    int index = 0;
    std::uint64_t end = 0;  ///< What was pushed after this waits, so that a flood cannot hold a period up.
  };

  void run_until(Frame end) noexcept;
  void find_lanes() noexcept;
  Lane* earliest_lane(Frame& due) noexcept;
  void render_to_cursor() noexcept;
  void adopt(const Snapshot& snapshot, Generation generation) noexcept;
  void see_off_devices(const Routing& next) noexcept;
  void take(const Lane& lane) noexcept;
  void play(const Routing::Input& input, midi::Message message) noexcept;
  void move_parameters(const Routing::Input& input, int channel, const midi::ControllerNews& news) noexcept;
  void serve_outputs(int frames) noexcept;
  void panic() noexcept;
  void watch_for_silence() noexcept;
  void follow_tempo() noexcept;
  void publish_counters() noexcept;

  Bridge& bridge_;
  int sample_rate_;
  Cursor cursor_;
  Graph graph_;
  LoadShedder shedder_;
  LiveSettings globals_;
  const Snapshot* snapshot_ = nullptr;
  Generation generation_ = 0;
  rt::FixedVector<Lane, 2 * model::kMaxDevices> lanes_;
  midi::ClockFollower clock_;
  std::optional<float> transport_tempo_;
  bool latency_stale_ = true;
  int latencies_ = 0;  ///< Of all blocks together.
  Frame next_echo_ = kAtOnce;

  // Of the call to process() that is under way.
  std::span<const dsp::Stereo> outputs_;
  Frame period_start_ = 0;
};

}  // namespace carillon::engine
