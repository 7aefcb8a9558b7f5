// What MIDI does to one voice: the writes to its lane that the next plan picks up.
#pragma once

#include "engine/voice/layer.h"

namespace carillon::engine {

/// All that MIDI has said about a voice. Kept whole, since the matrix may come to read any controller.
struct Expression {
  ChannelExpression channel;
  NoteExpression note;
  float velocity = 1;  ///< After the patch's curve.
};

class VoiceLane {
 public:
  /// Interrupts the pack, so that what follows takes effect on the next frame.
  VoiceLane(const Layer& layer, VoicePack& pack, int lane, float sample_rate) noexcept;

  /// The lane must be clear. `seed` makes the voice's random choices.
  void start(const Strike& strike, const Expression& expression, std::uint32_t seed) noexcept;
  void attack(float velocity) noexcept;
  void release() noexcept;
  void fade() noexcept;

  void slide_to(float pitch, float seconds) noexcept;
  void express(const Expression& expression) noexcept;
  void blend_to(float share, float seconds) noexcept;
  /// After the recipe has changed: starts every ramp anew, silent, with the phases and envelopes as they are.
  void refresh(const Expression& expression) noexcept;

 private:
  bool ending() const noexcept;
  void begin_stage(EnvelopeState& envelope, float stage) noexcept;
  void seed_phases(std::uint32_t seed) noexcept;
  template <std::size_t Count>
  void set_out(Slew<Count>& slew, float seconds) noexcept;
  template <std::size_t Count>
  void arrive(Slew<Count>& slew) noexcept;

  const Layer& layer_;
  VoicePack& pack_;
  int lane_;
  float sample_rate_;
};

}  // namespace carillon::engine
