// A part: MIDI in, through an allocator, to a bank of voices.
#pragma once

#include "engine/graph/node.h"
#include "engine/graph/programs.h"
#include "engine/notes/allocator.h"
#include "engine/voice/voice_bank.h"
#include "midi/retuning.h"
#include "midi/sink.h"

namespace carillon::engine {

/// Where the audio thread stands. A part renders only when something is about to change it, and at the
/// end of the slice, so an event for one part does not cut up the work of the others.
struct Cursor {
  Frame slice = 0;  ///< The first frame that the graph has not rendered.
  Frame now = 0;    ///< The frame of what is being handled. At most kSliceFrames later.
  float tempo = 120;
  const std::vector<PreparedProgram>* programs = nullptr;
};

class Part final : public Node, public midi::Sink {
 public:
  /// `cursor` must outlive the part.
  Part(const Cursor& cursor, int sample_rate, dsp::SimdTarget simd, std::uint32_t seed);

  bool process(bool fed, int frames, const EffectTime& time) noexcept override;
  bool ringing() const noexcept override { return bank_.sounding(); }
  void hush() noexcept override;
  void clear() noexcept override;
  Part* as_part() noexcept override { return this; }

  void note_on(const midi::DeviceState& device, midi::Message message, int transpose) noexcept override;
  void receive(const midi::DeviceState& device, midi::Message message,
               const midi::ControllerNews& news) noexcept override;
  void receive_sysex(std::span<const std::uint8_t> payload) noexcept override;
  void let_go(midi::DeviceId device, midi::ChannelSet channels) noexcept override;
  midi::Zone assumed_zone() const noexcept override;

  /// It has left the scene.
  void removed() noexcept;
  /// Renders up to the cursor. It touches nothing but the part, so a worker may do it.
  void catch_up() noexcept;
  /// Roughly what catch_up() would cost now, counted in reads of a table.
  Frame work_due() const noexcept {
    return (cursor_.now - bank_.frame()) * allocator_.sounding() * bank_.effort();
  }
  Allocator& allocator() noexcept { return allocator_; }

  /// [control thread] Says, before the commit that removes it, whether its notes then end.
  void release_when_removed(bool release) noexcept { release_when_removed_.store(release); }
  /// [any thread]
  int voices() const noexcept { return voices_.load(std::memory_order_relaxed); }

 private:
  void changed(model::ParamId id, float value) noexcept override;
  void replaced(const BlockVersion& version) noexcept override;
  void settle(const BlockVersion& version) noexcept override;

  void load(const PatchAssets& assets) noexcept;
  void change_program(int bank, int program) noexcept;
  void configure_allocator() noexcept;
  std::optional<float> pitch_of(int channel, int key) const noexcept;
  void hand_back_voices() noexcept;

  const Cursor& cursor_;
  VoiceBank bank_;
  Allocator allocator_{bank_};
  midi::Retuning retuning_;
  rt::FixedVector<std::shared_ptr<VoicePack>, VoiceBank::packs_needed(model::kMaxVoices)> packs_;
  bool follows_programs_ = true;

  int written_ = 0;  ///< The frames of this slice that audio() holds.
  std::atomic<bool> release_when_removed_{true};
  std::atomic<int> voices_{0};
};

}  // namespace carillon::engine
