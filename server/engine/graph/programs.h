// The patches that a program change can choose, ready before it comes.
#pragma once

#include <optional>
#include <vector>

#include "engine/voice/prepared_patch.h"

namespace carillon::engine {

struct PreparedProgram {
  std::optional<int> bank;
  int program = 0;
  PatchValues values{};
  PatchAssets assets;
};

/// The entry for that very bank, or else the one for any bank, or else null.
/// For a list of PreparedProgram or of model::Program, so that both threads choose alike.
template <class Program>
const Program* find_program(const std::vector<Program>& programs, int bank, int program) noexcept {
  const Program* found = nullptr;
  for (const Program& each : programs) {
    if (each.program != program) continue;
    if (each.bank == bank) return &each;
    if (!each.bank) found = &each;
  }
  return found;
}

}  // namespace carillon::engine
