// Finds or makes what a patch's text parameters stand for.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "engine/assets.h"
#include "engine/voice/prepared_patch.h"
#include "rt/keeper.h"

namespace carillon::engine {

/// [control thread] Gives the same object for the same text, so that an asset has changed if its address has.
class Preparer {
 public:
  explicit Preparer(rt::Keeper& keeper) : keeper_(keeper) {}

  PatchAssets prepare(const model::Patch& patch, const Assets& assets);

 private:
  std::shared_ptr<const MsegTable> mseg(const std::string& points);

  rt::Keeper& keeper_;
  std::map<std::string, std::weak_ptr<const MsegTable>> msegs_;
};

}  // namespace carillon::engine
