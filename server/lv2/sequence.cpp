#include "lv2/sequence.h"

#include <lv2/atom/util.h>

#include <cstring>

#include "lv2/urids.h"

namespace carillon::lv2 {

Sequence::Sequence(std::size_t bytes)
    : words_((bytes + sizeof(LV2_Atom_Sequence)) / sizeof(std::uint64_t) + 1),
      sequence_type_(urid_of(LV2_ATOM__Sequence)),
      chunk_type_(urid_of(LV2_ATOM__Chunk)),
      object_type_(urid_of(LV2_ATOM__Object)) {
  clear();
}

void Sequence::clear() noexcept { head() = {{sizeof(LV2_Atom_Sequence_Body), sequence_type_}, {}}; }

void Sequence::offer() noexcept { head().atom = {static_cast<std::uint32_t>(room()), chunk_type_}; }

bool Sequence::add(std::uint32_t type, std::span<const std::byte> body) noexcept {
  const auto size = static_cast<std::uint32_t>(body.size());
  const std::uint32_t taken = lv2_atom_pad_size(sizeof(LV2_Atom_Event) + size);
  if (head().atom.size + taken > room()) return false;
  LV2_Atom_Event* event = lv2_atom_sequence_end(&head().body, head().atom.size);
  *event = {{0}, {size, type}};
  std::memcpy(event + 1, body.data(), size);
  head().atom.size += taken;
  return true;
}

bool Sequence::holds_object(std::uint32_t object_class) const noexcept {
  const auto* sequence = reinterpret_cast<const LV2_Atom_Sequence*>(words_.data());
  if (sequence->atom.type != sequence_type_) return false;
  // The plug-in wrote the sizes, so none is trusted.
  const std::size_t end = std::min<std::size_t>(sequence->atom.size, room());
  const auto* bytes = reinterpret_cast<const std::byte*>(&sequence->body);
  constexpr std::size_t kObjectEvent = sizeof(LV2_Atom_Event) + sizeof(LV2_Atom_Object_Body);
  for (std::size_t at = sizeof(LV2_Atom_Sequence_Body); at + kObjectEvent <= end;) {
    const auto* event = reinterpret_cast<const LV2_Atom_Event*>(bytes + at);
    const auto* object = reinterpret_cast<const LV2_Atom_Object_Body*>(event + 1);
    if (event->body.type == object_type_ && object->otype == object_class) return true;
    if (event->body.size > end) break;
    at += sizeof(LV2_Atom_Event) + lv2_atom_pad_size(event->body.size);
  }
  return false;
}

}  // namespace carillon::lv2
