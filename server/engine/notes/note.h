// A note as a part knows it.
#pragma once

#include "engine/notes/voices.h"
#include "midi/device_state.h"

namespace carillon::engine {

struct Note {
  midi::DeviceId device = 0;
  int channel = 0;
  int key = 0;           ///< As the device sent it.
  int sounding_key = 0;  ///< After the route's transposition.
  int master = 0;        ///< The channel whose pedals and controllers govern it.
  float pitch = 0;
  float velocity = 0;

  bool same_as(const Note& other) const noexcept {
    return device == other.device && channel == other.channel && key == other.key &&
           sounding_key == other.sounding_key;
  }
  bool is_on(const midi::DeviceState& from, int on_channel) const noexcept {
    return device == from.id() && channel == on_channel;
  }
  bool is_governed_by(const midi::DeviceState& from, int by_channel) const noexcept {
    return device == from.id() && master == by_channel;
  }
};

ChannelExpression channel_expression(const midi::DeviceState& device, const Note& note) noexcept;
/// Neutral unless the note is on an MPE member channel.
NoteExpression note_expression(const midi::DeviceState& device, const Note& note) noexcept;

}  // namespace carillon::engine
