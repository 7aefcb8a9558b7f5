// The slow half of a commit: reading the patches, scenes, tables and tunings that it names, and making
// its plug-ins.
#pragma once

#include <filesystem>

#include "control/draft.h"
#include "engine/assets.h"
#include "library/library.h"

namespace carillon::control {

struct Prepared {
  Documents documents;
  engine::Assets assets;
};

/// All that the loader needs to know of the server, copied so that it touches nothing live.
struct Groundwork {
  std::filesystem::path factory_folder;
  std::filesystem::path user_folder;
  library::Reach reach = library::Reach::library;
  model::Scene scene;
  engine::Assets assets;
  NextIds next_ids;
  int sample_rate = 0;
};

/// Whether any change brings a patch, a scene or a plug-in.
bool brings_documents(const Changes& changes);

/// [loader thread] A dry run leaves the library as it is, uploads included. Throws ChangeError.
Prepared prepare(const v1::Commit& commit, const Groundwork& ground);

}  // namespace carillon::control
