// A part: a block that MIDI goes into and sound comes out of.
#pragma once

#include "engine/graph/node.h"
#include "engine/graph/programs.h"
#include "midi/sink.h"

namespace carillon::engine {

class Allocator;

/// Where the audio thread stands. A part renders only when something is about to change it, and at the
/// end of the slice, so an event for one part does not cut up the work of the others.
struct Cursor {
  Frame slice = 0;  ///< The first frame that the graph has not rendered.
  Frame now = 0;    ///< The frame of what is being handled. At most kSliceFrames later.
  float tempo = 120;
  const std::vector<PreparedProgram>* programs = nullptr;
};

class Part : public Node, public midi::Sink {
 public:
  bool process(bool fed, int frames, const EffectTime& time) noexcept final;
  void removed() noexcept override;
  Part* as_part() noexcept final { return this; }
  midi::Zone assumed_zone() const noexcept final;

  /// Renders up to the cursor. It touches nothing but the part, so a worker may do it.
  void catch_up() noexcept;
  /// Roughly what catch_up() would cost now, counted in reads of a table.
  Frame work_due() const noexcept { return (cursor_.now - cursor_.slice - done_) * effort(); }

  /// Null if a plug-in chooses the voices.
  virtual Allocator* allocator() noexcept { return nullptr; }
  virtual int sounding() const noexcept = 0;
  /// By a key or a pedal.
  virtual int held() const noexcept = 0;

  /// [control thread] Says, before the commit that removes it, whether its notes then end.
  void release_when_removed(bool release) noexcept { release_when_removed_.store(release); }
  /// [any thread]
  int voices() const noexcept { return voices_.load(std::memory_order_relaxed); }

 protected:
  /// `cursor` must outlive the part.
  Part(std::size_t parameters, const Cursor& cursor) : Node(parameters), cursor_(cursor) {}

  const Cursor& cursor() const noexcept { return cursor_; }

  /// Whether render() has anything to do.
  virtual bool awake() const noexcept { return ringing(); }
  /// Adds the frames from `first` to the cursor to `out`, which has room for dsp::kOverrunFrames more.
  /// Returns false if it added only silence.
  virtual bool render(dsp::Stereo out, Frame first, int frames) noexcept = 0;
  /// Ends each catch_up().
  virtual void caught_up() noexcept {}
  /// What a frame of the whole part costs.
  virtual int effort() const noexcept = 0;
  /// Releases every note, whatever holds it.
  virtual void let_go_of_all() noexcept = 0;

 private:
  const Cursor& cursor_;
  int done_ = 0;     ///< The frames of this slice that lie behind it.
  int written_ = 0;  ///< Those that audio() holds.
  std::atomic<bool> release_when_removed_{true};
  std::atomic<int> voices_{0};
};

}  // namespace carillon::engine
