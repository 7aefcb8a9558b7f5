#include "engine/notes/note.h"

namespace carillon::engine {

ChannelExpression channel_expression(const midi::DeviceState& device, const Note& note) noexcept {
  const midi::ChannelState& master = device.channel(note.master);
  return {master.bend(), master.bend_range(), master.tuning_semitones(), master.pressure(),
          master.controllers()};
}

NoteExpression note_expression(const midi::DeviceState& device, const Note& note) noexcept {
  if (note.channel == note.master) return {};
  const midi::ChannelState& member = device.channel(note.channel);
  const float slide = static_cast<float>(member.controllers()[midi::cc::kSlide]) / 127;
  return {member.bend(), member.bend_range(), member.pressure(), slide};
}

}  // namespace carillon::engine
