// A block of the scene on the audio thread. It outlives snapshots, so that its sound does.
#pragma once

#include <array>
#include <atomic>

#include "dsp/stereo.h"
#include "dsp/voice_signal.h"
#include "engine/effects/effect.h"
#include "engine/graph/live_settings.h"

namespace carillon::engine {

class Part;

/// How long a connection or a bypass takes to fade.
inline constexpr float kRewireSeconds = 0.01F;

/// Made on the control thread; every call but take_peaks() is the audio thread's.
class Node : public LiveSettings {
 public:
  using LiveSettings::LiveSettings;

  /// Holds the sum of the node's inputs before process(), and its output after.
  dsp::Stereo audio() noexcept { return {samples_[0].data(), samples_[1].data()}; }

  /// Renders 1 to kSliceFrames frames. Unless `fed`, no input came and audio() holds nothing.
  /// Returns false for silence, and need not have written audio() then.
  virtual bool process(bool fed, int frames, const EffectTime& time) noexcept = 0;
  /// Whether it would make a sound with no input.
  virtual bool ringing() const noexcept { return false; }
  /// Something may have changed on this frame. Unless `reached`, nothing that leads to the node is sounding.
  virtual void skip_needless_fades(bool /*reached*/) noexcept {}
  /// Fades out all that it holds, in 5 ms.
  virtual void hush() noexcept {}
  /// Forgets all that it holds, on the spot.
  virtual void clear() noexcept {}
  /// It has left the scene, and stays in the graph while it rings.
  virtual void removed() noexcept {}
  /// Times since the last call that it caught output that was not finite, before measure() could.
  virtual int take_faults() noexcept { return 0; }
  virtual int latency_frames() const noexcept { return 0; }
  virtual Part* as_part() noexcept { return nullptr; }

  /// Meters audio(). False if it is not all finite.
  bool measure(int frames) noexcept;
  /// [control thread] Left and right, since the last call.
  std::array<float, 2> take_peaks() noexcept { return {peaks_[0].exchange(0), peaks_[1].exchange(0)}; }

 protected:
  void write_silence(int first, int frames) noexcept;

 private:
  static constexpr int kRoom = kSliceFrames + dsp::kLanes;
  static_assert(dsp::kOverrunFrames <= dsp::kLanes);

  alignas(64) std::array<std::array<float, kRoom>, 2> samples_{};
  std::array<std::atomic<float>, 2> peaks_{};
};

/// Passes its input on to one of the engine's outputs.
class OutputNode final : public Node {
 public:
  OutputNode() : Node(0) {}
  bool process(bool fed, int /*frames*/, const EffectTime& /*time*/) noexcept override { return fed; }
};

}  // namespace carillon::engine
