#include "net/touchosc.h"

#include "control/messages.h"
#include "touchosc/layout.h"

namespace carillon::net {

std::string touchosc_layout(const model::Scene& scene) {
  v1::Structure structure;
  control::to_message(scene, structure);
  return touchosc::make_layout(structure, [&](const std::string& path) {
    v1::Parameters parameters;
    for (const model::NamedAddress& each : model::addresses_under(scene, path)) {
      control::to_message(scene, each, *parameters.add_parameters());
    }
    return parameters;
  });
}

}  // namespace carillon::net
