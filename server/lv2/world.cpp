#include "lv2/world.h"

#include <sys/stat.h>

#include <algorithm>
#include <cstdlib>
#include <set>
#include <sstream>
#include <utility>

namespace carillon::lv2 {
namespace {

namespace fs = std::filesystem;

constexpr const char* kUsualFolders =
    "~/.lv2:/usr/local/lib/lv2:/usr/lib/lv2:/usr/lib/" CARILLON_ARCHITECTURE "/lv2";

std::set<fs::path> entries_of(const fs::path& folder) {
  std::set<fs::path> entries;
  std::error_code failure;
  for (fs::directory_iterator entry(folder, failure), end; entry != end; entry.increment(failure))
    entries.insert(entry->path());
  return entries;
}

/// Differs whenever the description or the code may.
std::string stamp_of(const fs::path& bundle) {
  std::ostringstream stamp;
  for (const fs::path& file : entries_of(bundle)) {
    struct stat facts {};
    if ((file.extension() != ".so" && file.extension() != ".ttl") || stat(file.c_str(), &facts) != 0)
      continue;
    stamp << facts.st_ino << ' ' << facts.st_size << ' ' << facts.st_mtim.tv_sec << ' '
          << facts.st_mtim.tv_nsec << ' ';
  }
  return stamp.str();
}

}  // namespace

std::recursive_mutex& lilv_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

int revision_of(const fs::path& bundle) {
  // For the whole process, as the code that has been loaded is.
  static std::map<fs::path, std::pair<std::string, int>> seen;
  const std::string stamp = stamp_of(bundle);
  auto& [known, revision] = seen.try_emplace(bundle, stamp, 0).first->second;
  if (std::exchange(known, stamp) != stamp) ++revision;
  return revision;
}

Bundles find_bundles() {
  const char* given = std::getenv("LV2_PATH");
  const char* home = std::getenv("HOME");
  std::istringstream folders(given != nullptr ? given : kUsualFolders);
  std::set<fs::path> visited;
  Bundles bundles;
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (folder.starts_with("~/") && home != nullptr) folder.replace(0, 1, home);
    std::error_code failure;
    const fs::path whole = fs::canonical(folder, failure);
    if (failure || !visited.insert(whole).second) continue;
    for (const fs::path& bundle : entries_of(whole)) {
      if (fs::is_regular_file(bundle / "manifest.ttl", failure))
        bundles.emplace_back(bundle, revision_of(bundle));
    }
  }
  return bundles;
}

World::World(Bundles bundles) : bundles_(std::move(bundles)) {
  // A dynamic manifest is code, which merely listing plug-ins must not run.
  lilv_world_set_option(get(), LILV_OPTION_DYN_MANIFEST, Node(lilv_new_bool(get(), false)).get());
  for (std::size_t index = 0; index < bundles_.size(); ++index) {
    // The dynamic loader knows a library by the spelling of its path. One more slash for each revision makes
    // it read a rebuilt one, while the old code plays on.
    const auto& [folder, revision] = bundles_[index];
    const std::string spelling = folder.string() + std::string(revision + 1, '/');
    const Node uri(lilv_new_file_uri(get(), nullptr, spelling.c_str()));
    bundle_by_uri_.emplace(lilv_node_as_string(uri.get()), index);
    lilv_world_load_bundle(get(), uri.get());
  }
}

const LilvNode* World::node(const std::string& uri) const {
  Node& known = nodes_[uri];
  if (known == nullptr) known.reset(lilv_new_uri(get(), uri.c_str()));
  return known.get();
}

std::vector<std::string> World::plugin_uris() const {
  std::vector<std::string> uris;
  const LilvPlugins* plugins = lilv_world_get_all_plugins(get());
  LILV_FOREACH(plugins, each, plugins)
  uris.emplace_back(lilv_node_as_string(lilv_plugin_get_uri(lilv_plugins_get(plugins, each))));
  return uris;
}

const LilvPlugin* World::find(const std::string& uri) const {
  const Node wanted(lilv_new_uri(get(), uri.c_str()));
  return wanted == nullptr ? nullptr
                           : lilv_plugins_get_by_uri(lilv_world_get_all_plugins(get()), wanted.get());
}

const Bundles::value_type& World::bundle_of(const LilvPlugin* plugin) const {
  return bundles_[bundle_by_uri_.at(lilv_node_as_string(lilv_plugin_get_bundle_uri(plugin)))];
}

std::string path_of(const LilvNode* uri) {
  if (uri == nullptr || !std::string_view(lilv_node_as_string(uri)).starts_with("file:")) return "";
  const std::unique_ptr<char, void (*)(void*)> path(lilv_file_uri_parse(lilv_node_as_string(uri), nullptr),
                                                    lilv_free);
  return path == nullptr ? "" : path.get();
}

}  // namespace carillon::lv2
