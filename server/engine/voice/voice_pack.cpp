#include "engine/voice/voice_pack.h"

#include <cstring>

namespace carillon::engine {

void VoicePack::clear_lane(int lane) noexcept {
  auto* rows = reinterpret_cast<std::byte*>(static_cast<PackRows*>(this));
  for (std::size_t row = 0; row < sizeof(PackRows); row += sizeof(Lanes)) {
    std::memset(rows + row + lane * sizeof(float), 0, sizeof(float));
  }
}

void VoicePack::copy_lane(int lane, const VoicePack& from, int from_lane) noexcept {
  auto* rows = reinterpret_cast<std::byte*>(static_cast<PackRows*>(this));
  const auto* from_rows = reinterpret_cast<const std::byte*>(static_cast<const PackRows*>(&from));
  for (std::size_t row = 0; row < sizeof(PackRows); row += sizeof(Lanes)) {
    std::memmove(rows + row + lane * sizeof(float), from_rows + row + from_lane * sizeof(float),
                 sizeof(float));
  }
  voices[lane] = from.voices[from_lane];
  any_fresh = any_fresh || from.any_fresh;
  any_done = any_done || from.any_done;
}

}  // namespace carillon::engine
