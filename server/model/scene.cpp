#include "model/scene.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "model/asset_names.h"
#include "model/error.h"
#include "model/patch_rows.h"
#include "model/spelling.h"

namespace carillon::model {

Block::Block(BlockId block_id, BlockType block_type, std::string block_name)
    : id(block_id), type(block_type), name(std::move(block_name)), settings(Settings(table_of(block_type))) {}

void Block::load_patch(Shared<Patch> patch, std::string from_name) {
  static std::atomic<std::uint64_t> loads{0};
  if (is_part() && tuning_name(*settings) && !tuning_name(*patch)) {
    patch.edit([&](Patch& tuned) {
      tuned.copy(patch::tuning("scale"), *settings);
      tuned.copy(patch::tuning("keyboard_map"), *settings);
    });
  }
  settings = std::move(patch);
  patch_name = std::move(from_name);
  load.serial = ++loads;
}

const Block* Scene::find(std::string_view name) const {
  const auto found =
      std::find_if(blocks.begin(), blocks.end(), [&](const Block& b) { return b.name == name; });
  return found == blocks.end() ? nullptr : &*found;
}

Block* Scene::find(std::string_view name) { return const_cast<Block*>(std::as_const(*this).find(name)); }

const Block* Scene::find(BlockId id) const {
  const auto found = std::find_if(blocks.begin(), blocks.end(), [&](const Block& b) { return b.id == id; });
  return found == blocks.end() ? nullptr : &*found;
}

const Block& Scene::part(std::string_view name) const {
  if (const Block* block = find(name); block != nullptr && block->is_part()) return *block;
  std::vector<std::string> known;
  for (const Block& block : blocks) {
    if (block.is_part()) known.push_back(block.name);
  }
  throw Error(ErrorCode::not_found, "there is no part " + quote(name) + did_you_mean(name, known));
}

Block& Scene::part(std::string_view name) { return const_cast<Block&>(std::as_const(*this).part(name)); }

Block& Scene::add(BlockType type, std::string name) {
  BlockId id = 0;
  while (find(id) != nullptr) ++id;
  return blocks.emplace_back(id, type, std::move(name));
}

void Scene::connect(BlockId from, BlockId to) {
  connections.edit([&](std::vector<Connection>& list) {
    for (const int channel : {0, 1}) list.push_back({{from, channel}, {to, channel}});
  });
}

bool device_matches(std::string_view pattern, std::string_view device) noexcept {
  // Only the latest star is ever tried again, which keeps the cost at the product of the lengths.
  std::size_t at = 0;
  std::size_t star = std::string_view::npos;
  std::size_t resume = 0;
  for (std::size_t letter = 0; letter < device.size();) {
    if (at < pattern.size() && pattern[at] == '*') {
      star = at++;
      resume = letter;
    } else if (at < pattern.size() && (pattern[at] == '?' || pattern[at] == device[letter])) {
      ++at;
      ++letter;
    } else if (star != std::string_view::npos) {
      at = star + 1;
      letter = ++resume;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', at) == std::string_view::npos;
}

}  // namespace carillon::model
