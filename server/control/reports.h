// The answers to questions: what is there, and how it is doing.
#pragma once

#include <string>

#include "carillon/v1/event.pb.h"
#include "carillon/v1/status.pb.h"
#include "model/path.h"

namespace carillon::control {

struct Core;

/// These three throw, with the nearest path, if nothing is at or under `path`.
std::vector<model::NamedAddress> addresses_at(const model::Scene& scene, const std::string& path);
void report(const model::Scene& scene, const std::string& path, v1::Values& values);
void report(const model::Scene& scene, const std::string& path, v1::Parameters& parameters);

void report(Core& core, v1::Structure& structure);
void report(Core& core, v1::Devices& devices);
void report(Core& core, v1::Load& load);
void report(Core& core, v1::Status& status);

}  // namespace carillon::control
