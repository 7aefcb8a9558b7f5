#include "model/idle_mappings.h"

#include "model/error.h"
#include "model/path.h"
#include "model/spelling.h"

namespace carillon::model {

std::vector<std::string> idle_mappings(const Scene& scene) {
  std::vector<std::string> sentences;
  for (const Macro& macro : *scene.macros) {
    const std::string path = path_of(*scene.find(macro.block)) + "/" + macro.parameter;
    if (!find_address(scene, path))
      sentences.push_back("the macro " + quote(macro.name) + " does nothing while there is no " +
                          quote(path));
  }
  for (const CcMap& map : *scene.cc_maps) {
    if (!find_mappable(scene, map.path)) {
      sentences.push_back("the CC map to " + quote(map.path) +
                          " does nothing while there is no such parameter for a controller to move");
    }
  }
  return sentences;
}

void check_not_idle(const Scene& scene, const CcMap& map) {
  if (find_mappable(scene, map.path)) return;
  try {
    resolve(scene, map.path);
    throw invalid("a controller cannot set how many instances a plug-in has");
  } catch (const Error& error) {
    throw error.within("the CC map to " + quote(map.path));
  }
}

}  // namespace carillon::model
