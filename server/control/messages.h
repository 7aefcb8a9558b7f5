// Between the model's values and the protocol's messages.
#pragma once

#include <string>

#include "carillon/v1/error.pb.h"
#include "carillon/v1/parameter.pb.h"
#include "carillon/v1/scene.pb.h"
#include "control/control.h"
#include "model/path.h"

namespace carillon::control {

/// Throws if the message holds no value.
model::Value from_message(const v1::Value& value);
/// These two leave the id at 0.
model::Route from_message(const v1::Route& route);
model::CcMap from_message(const v1::CcMap& map);

void to_message(const model::Route& route, v1::Route& message);
void to_message(const model::CcMap& map, v1::CcMap& message);
void to_message(const model::Scene& scene, v1::Structure& message);
void to_message(const model::Scene& scene, const model::NamedAddress& at, v1::ParameterValue& message);
void to_message(const model::Scene& scene, const model::NamedAddress& at, v1::Parameter& message);

/// A protobuf string must be UTF-8, and a file's or a port's name need not be. Other bytes become "?".
std::string as_utf8(std::string text);
/// What to call an uploaded file in an error.
std::string upload_name(const std::string& given);

}  // namespace carillon::control
