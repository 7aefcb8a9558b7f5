// The bundles that were installed at one moment, as lilv reads them.
#pragma once

#include <lilv/lilv.h>

#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

namespace carillon::lv2 {

/// lilv is not safe for threads, and nor is the making and freeing of many plug-ins. Hold this for both.
std::recursive_mutex& lilv_mutex();

struct LilvFree {
  void operator()(LilvNode* node) const { lilv_node_free(node); }
  void operator()(LilvWorld* world) const { lilv_world_free(world); }
};
using Node = std::unique_ptr<LilvNode, LilvFree>;

/// Each bundle's folder, and how often this process has seen its files change.
using Bundles = std::vector<std::pair<std::filesystem::path, int>>;

/// Those of LV2_PATH, or else of the usual folders, in order. Needs the mutex.
Bundles find_bundles();
/// Looks at the bundle's files again. Needs the mutex.
int revision_of(const std::filesystem::path& bundle);

/// Every call needs the mutex, the last owner's letting go too.
class World {
 public:
  explicit World(Bundles bundles);

  const Bundles& bundles() const { return bundles_; }
  LilvWorld* get() const { return world_.get(); }
  /// It lives as long as the world.
  const LilvNode* node(const std::string& uri) const;

  std::vector<std::string> plugin_uris() const;
  /// Null if there is none.
  const LilvPlugin* find(const std::string& uri) const;
  const Bundles::value_type& bundle_of(const LilvPlugin* plugin) const;

 private:
  Bundles bundles_;
  std::unique_ptr<LilvWorld, LilvFree> world_{lilv_world_new()};
  std::map<std::string, std::size_t> bundle_by_uri_;
  mutable std::map<std::string, Node> nodes_;
};

/// Empty unless it is a file's URI.
std::string path_of(const LilvNode* uri);

}  // namespace carillon::lv2
