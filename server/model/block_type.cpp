#include "model/block_type.h"

#include <vector>

#include "model/effect_rows.h"
#include "model/error.h"
#include "model/patch_rows.h"
#include "model/scene_rows.h"
#include "model/spelling.h"

namespace carillon::model {
namespace {

struct Entry {
  BlockType type;
  std::string_view name;
  ParameterTable table;
};

/// In the order of BlockType.
const std::vector<Entry>& entries() {
  static const std::vector<Entry> all{
      {BlockType::poly_synth, "poly_synth", ParameterTable(patch::kSections)},
      {BlockType::output, "output", ParameterTable()},
      {BlockType::filter, "filter", ParameterTable(fx::filter)},
      {BlockType::gain, "gain", ParameterTable(fx::gain)},
      {BlockType::chorus, "chorus", ParameterTable(fx::chorus)},
      {BlockType::delay, "delay", ParameterTable(fx::delay)},
      {BlockType::reverb, "reverb", ParameterTable(fx::reverb)},
      {BlockType::limiter, "limiter", ParameterTable(fx::limiter)},
      {BlockType::lv2, "lv2", ParameterTable()},
  };
  return all;
}

}  // namespace

std::span<const BlockType> block_types() {
  static const std::vector<BlockType> types = [] {
    std::vector<BlockType> list;
    for (const Entry& entry : entries()) {
      if (entry.type != BlockType::lv2) list.push_back(entry.type);
    }
    return list;
  }();
  return types;
}

std::string_view name_of(BlockType type) { return entries()[static_cast<std::size_t>(type)].name; }

BlockType block_type_named(std::string_view name) {
  std::vector<std::string> known;
  for (const Entry& entry : entries()) {
    if (same_ignoring_case(entry.name, name)) return entry.type;
    known.emplace_back(entry.name);
  }
  throw Error(ErrorCode::invalid, "unknown block type " + quote(name) + did_you_mean(name, known));
}

const ParameterTable& table_of(BlockType type) { return entries()[static_cast<std::size_t>(type)].table; }

const ParameterTable& patch_table() { return table_of(BlockType::poly_synth); }

const ParameterTable& global_table() {
  static const ParameterTable table(global::row);
  return table;
}

}  // namespace carillon::model
