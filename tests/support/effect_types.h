// The built-in effects, for the tests that hold for each.
#pragma once

#include <ostream>
#include <vector>

#include "model/block_type.h"

namespace carillon::model {

inline void PrintTo(BlockType type, std::ostream* out) { *out << name_of(type); }

}  // namespace carillon::model

namespace carillon::test {

inline std::vector<model::BlockType> effect_types() {
  std::vector<model::BlockType> types;
  for (const model::BlockType type : model::block_types()) {
    if (model::table_of(type).find("bypass") != nullptr) types.push_back(type);
  }
  return types;
}

}  // namespace carillon::test
