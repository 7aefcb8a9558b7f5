// The keys that choose an LV2 plug-in and set it up: a patch's `lv2` object, or a block of type `lv2`.
#pragma once

#include "formats/json_field.h"
#include "formats/scene_json.h"

namespace carillon::formats {

/// Settings of that plug-in, with `params` and `state` applied. A block's other keys are the caller's to
/// check.
model::Settings read_plugin(const JsonField& object, bool as_effect, const References& references);

/// Appends those keys to `object`.
void write_plugin(const model::Settings& settings, Json& object);

}  // namespace carillon::formats
