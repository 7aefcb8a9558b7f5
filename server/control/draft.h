// What a list of changes makes of a scene. Nothing here touches the disk or what is playing.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "carillon/v1/change.pb.h"
#include "control/live_scene.h"
#include "library/library.h"
#include "model/error.h"

namespace carillon::control {

using Changes = google::protobuf::RepeatedPtrField<v1::Change>;
/// The patches and scenes that changes bring, by the index of the change.
using Documents = std::map<int, std::variant<library::NamedPatch, model::Scene>>;

/// An error that one change is to blame for.
class ChangeError : public Error {
 public:
  ChangeError(const Error& error, int change_index) : Error(error), index(change_index) {}
  int index;
};

struct NextIds {
  model::MappingId route = 1;
  model::MappingId cc_map = 1;
  bool operator==(const NextIds&) const = default;
};

struct Draft {
  model::Scene scene;
  NextIds next_ids;

  Extent extent = Extent::continuous;
  bool replaces_scene = false;
  std::set<std::string> paths;  ///< Of the parameters that were set, each by its own path.
  std::vector<model::MappingId> route_ids;
  std::vector<model::MappingId> cc_map_ids;
};

/// The part of that name, or the first if the name is empty. Throws if there is none.
const model::Block& part_or_first(const model::Scene& scene, const std::string& name);

/// Applies the changes in order and validates the result, which alone has to be valid. Throws ChangeError.
Draft make_draft(const model::Scene& scene, NextIds ids, const Changes& changes, const Documents& documents);

/// The change with which a fault of the finished draft came in, found by bisection.
int change_to_blame(const model::Scene& scene, NextIds ids, const Changes& changes,
                    const Documents& documents, const std::function<bool(const model::Scene&)>& has_fault);

}  // namespace carillon::control
