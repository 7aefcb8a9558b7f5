#include "lv2/urids.h"

#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace carillon::lv2 {
namespace {

struct Urids {
  std::mutex mutex;
  std::map<std::string, LV2_URID> numbers;
  std::vector<const char*> uris{nullptr};  ///< By number. 0 means none.
};

Urids& urids() {
  static Urids table;
  return table;
}

LV2_URID map_uri(LV2_URID_Map_Handle /*handle*/, const char* uri) {
  if (uri == nullptr) return 0;
  Urids& table = urids();
  const std::lock_guard lock(table.mutex);
  const auto [entry, is_new] = table.numbers.try_emplace(uri, table.uris.size());
  if (is_new) table.uris.push_back(entry->first.c_str());
  return entry->second;
}

const char* unmap_urid(LV2_URID_Unmap_Handle /*handle*/, LV2_URID number) {
  Urids& table = urids();
  const std::lock_guard lock(table.mutex);
  return number < table.uris.size() ? table.uris[number] : nullptr;
}

}  // namespace

LV2_URID_Map* urid_map() {
  static LV2_URID_Map map{nullptr, map_uri};
  return &map;
}

LV2_URID_Unmap* urid_unmap() {
  static LV2_URID_Unmap unmap{nullptr, unmap_urid};
  return &unmap;
}

}  // namespace carillon::lv2
