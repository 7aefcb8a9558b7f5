#include "engine/prepare.h"

#include "engine/voice/mseg_table.h"

namespace carillon::engine {
namespace {

template <class Map, class Name>
typename Map::mapped_type find_in(const Map& loaded, const std::optional<Name>& name) {
  const auto found = name ? loaded.find(*name) : loaded.end();
  return found == loaded.end() ? nullptr : found->second;
}

}  // namespace

PatchAssets Preparer::prepare(const model::Patch& patch, const Assets& assets) {
  PatchAssets prepared;
  for (std::size_t index = 0; index < prepared.tables.size(); ++index) {
    prepared.tables[index] = keeper_.keep(find_in(assets.tables, model::table_name(patch, index)));
  }
  for (std::size_t index = 0; index < prepared.msegs.size(); ++index) {
    prepared.msegs[index] = mseg(patch.text(model::patch::mseg(index, "points")));
  }
  prepared.tuning = keeper_.keep(find_in(assets.tunings, model::tuning_name(patch)));
  return prepared;
}

std::shared_ptr<const MsegTable> Preparer::mseg(const std::string& points) {
  if (points.empty()) return nullptr;
  if (auto known = msegs_[points].lock()) return known;
  auto made = keeper_.keep(std::make_shared<const MsegTable>(model::parse_points(points)));
  msegs_[points] = made;
  std::erase_if(msegs_, [](const auto& entry) { return entry.second.expired(); });
  return made;
}

}  // namespace carillon::engine
