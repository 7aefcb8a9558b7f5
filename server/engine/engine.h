// The synthesiser: scenes and MIDI in, samples out. It knows no socket, file, driver or log.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "dsp/simd_target.h"
#include "dsp/stereo.h"
#include "engine/assets.h"
#include "midi/device_queue.h"
#include "midi/output_queue.h"
#include "model/scene.h"
#include "rt/frame.h"

namespace carillon::rt {
class Crew;
}

namespace carillon::engine {

/// The seconds of processor time that the calling thread has had.
using WorkClock = double (*)() noexcept;

struct CommitOptions {
  /// The frame that the commit takes effect on. Commits take effect in the order they were made, so one
  /// that is due later holds back those after it: hand a timed commit over only shortly before its time.
  Frame due = kAtOnce;
  /// Whether the notes of a part that is gone end now, with their release, or when their keys come up.
  bool release_removed_parts = true;
};

/// Something that MIDI did to the scene on the audio thread.
struct Move {
  std::string block;                        ///< Empty for the scene's globals.
  std::optional<model::ParamId> parameter;  ///< Empty when a program change replaced the whole patch.
                                            ///< 0 for a plug-in's state.
};

/// A controller that was moved, for MIDI learn.
struct HeardController {
  std::string device;
  int channel = 1;  ///< 1..16.
  int cc = 0;
  model::CcMode mode = model::CcMode::absolute;  ///< `absolute` or `nrpn`: the rest look like the first.
};

struct MidiOutput {
  std::string name;
  std::shared_ptr<midi::OutputQueue> queue;
  bool operator==(const MidiOutput&) const = default;
};

struct Statistics {
  int voices = 0;  ///< Sounding now, releases included.
  int peak_voices = 0;
  int held_notes = 0;       ///< That a key or a pedal still holds.
  std::uint64_t notes = 0;  ///< Note-ons that reached at least one part.
  std::uint64_t steals = 0;
  std::uint64_t shed_voices = 0;   ///< Faded out to keep within the deadline.
  std::uint64_t block_resets = 0;  ///< Times that a block's output was not finite and the block was cleared.
  int latency_frames = 0;          ///< Of the effects, on the slowest way to an output.
  float tempo = 120;               ///< The one in force, whoever leads.
  bool silent = true;              ///< No voice sounds and every tail has died.
  std::uint64_t midi_sent = 0;     ///< Messages put in the queues of MIDI outputs.
};

struct Meter {
  std::string block;
  float peak_left = 0;  ///< Linear, since the last reading.
  float peak_right = 0;
  int voices = 0;
};

/// Two threads use an engine: one that controls it and one that renders. They may be the same thread.
class Engine {
 public:
  /// Starts with an empty scene. `simd` must be one of dsp::available_simd_targets(); empty is the fastest.
  explicit Engine(int sample_rate, std::optional<dsp::SimdTarget> simd = {});
  ~Engine();

  // Control thread.

  /// Hands a valid scene to the audio thread, whole, with one atomic exchange. Cheap when little changed.
  /// Works in bounded memory while nothing renders. `scene` must descend from the last one that was
  /// committed or passed to absorb(): any value that differs from that one counts as an edit.
  Generation commit(const model::Scene& scene, const Assets& assets, const CommitOptions& options = {});

  /// The queue for a device's MIDI. Events may be pushed at once; none is handled before the routes for it.
  /// Throws if the name is taken or there are too many devices.
  std::shared_ptr<midi::DeviceQueue> add_device(const std::string& name);
  /// Its keys and pedals are let go. The producer may keep the queue for as long as it likes.
  void remove_device(const std::string& name);

  /// The outputs that the scene sends MIDI to, and those that it has left and that still hold a note.
  /// Whoever drains one that leaves the list should end its notes. With nobody to drain it, a queue drops.
  std::vector<MidiOutput> midi_outputs() const;
  /// The queue of an output that stays in that list for good.
  std::shared_ptr<midi::OutputQueue> pin_midi_output(const std::string& name);

  /// Writes into `scene`, the last one committed, what CC maps, program changes and plug-ins have done since
  /// the last call. Call it before building each commit, and some tens of times a second.
  std::vector<Move> absorb(model::Scene& scene);
  /// Why a block's plug-in does not play as it should, to follow the plug-in's name. Empty if it does.
  std::string plugin_problem(std::string_view block) const;
  /// The controller that moved last, if one has since the previous call.
  std::optional<HeardController> heard_controller();

  /// Frees what the audio thread has finished with. Call it now and then; commit() does too.
  void collect();

  /// Fades out every voice and tail in 5 ms and lifts every pedal, after the events up to `frame`.
  void panic(Frame frame = kAtOnce);

  /// Only while nothing renders: forgets every note, tail, pedal and queued event, and takes a new rate.
  /// The scene stays, and commits that were waiting for their frame take effect.
  void restart(int sample_rate);

  /// One for each block, in the scene's order.
  std::vector<Meter> read_meters();

  // Any thread.

  /// The newest commit that the audio thread has adopted.
  Generation acknowledged() const noexcept;
  /// The first frame that has not been rendered.
  Frame frame() const noexcept;
  int sample_rate() const noexcept;
  dsp::SimdTarget simd() const noexcept;
  Statistics statistics() const noexcept;
  /// Threads that serve it render parts beside the audio thread. Dismiss them before the engine goes.
  rt::Crew& crew() noexcept;

  // Audio thread.

  /// The tempo of JACK's transport or of a MIDI file, from now on. Empty when there is none.
  void set_transport_tempo(std::optional<float> beats_a_minute) noexcept;

  /// Overwrites `outputs` with the next frames, any number of them, of the scene's output blocks in order.
  /// With no frames it still takes the events that are due, which makes room in the queues.
  /// Given a clock, it fades out voices whenever rendering takes nearly as long as the frames last.
  void process(std::span<const dsp::Stereo> outputs, int frames, WorkClock work_clock = nullptr) noexcept;

 private:
  struct Sides;
  std::unique_ptr<Sides> sides_;
};

}  // namespace carillon::engine
