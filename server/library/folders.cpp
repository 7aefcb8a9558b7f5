#include "library/folders.h"

#include <cstdlib>
#include <string>

namespace carillon::library {
namespace {

namespace fs = std::filesystem;

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace

fs::path factory_folder(const fs::path& prefix) {
  std::error_code ignored;
  for (const fs::path& folder : {fs::path(environment("CARILLON_DATA_DIR")), prefix / "share/carillon"}) {
    if (fs::is_directory(folder, ignored)) return folder;
  }
  return CARILLON_INSTALLED_DATA;
}

fs::path factory_folder() {
  std::error_code ignored;
  return factory_folder(fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path());
}

fs::path user_folder() {
  if (const std::string list = environment("STATE_DIRECTORY"); !list.empty()) {
    return list.substr(0, list.find(':'));
  }
  if (const fs::path state = environment("XDG_STATE_HOME"); state.is_absolute()) return state / "carillon";
  const fs::path home = environment("HOME");
  return home.empty() ? home : home / ".local/state/carillon";
}

}  // namespace carillon::library
