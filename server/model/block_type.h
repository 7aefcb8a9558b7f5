// The kinds of block that a scene may hold, each with its name in files and its parameter table.
#pragma once

#include <span>
#include <string_view>

#include "model/parameter.h"

namespace carillon::model {

enum class BlockType { poly_synth, output, filter, gain, chorus, delay, reverb, limiter, lv2 };

/// Those whose table is fixed, which leaves out `lv2`: see plugin.h.
std::span<const BlockType> block_types();
std::string_view name_of(BlockType type);
/// Matches in any letter case. Throws, with the nearest name.
BlockType block_type_named(std::string_view name);

const ParameterTable& table_of(BlockType type);
const ParameterTable& patch_table();
/// `/tempo` and its neighbours.
const ParameterTable& global_table();

}  // namespace carillon::model
