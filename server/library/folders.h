// Where the library is kept. Each folder holds patches/, scenes/, tables/ and tunings/.
#pragma once

#include <filesystem>

namespace carillon::library {

/// The first of these that exists: $CARILLON_DATA_DIR; `share/carillon` under `prefix`, which may be the
/// build tree; the folder that the build was configured to install to.
std::filesystem::path factory_folder(const std::filesystem::path& prefix);
/// With the prefix of the running program.
std::filesystem::path factory_folder();

/// The state folder: $STATE_DIRECTORY under systemd, else $XDG_STATE_HOME/carillon, else
/// ~/.local/state/carillon. It need not exist. Empty if there is no home.
std::filesystem::path user_folder();

}  // namespace carillon::library
