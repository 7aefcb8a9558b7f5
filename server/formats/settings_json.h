// A block's settings as nested JSON objects. The shape follows from the paths in its parameter table.
#pragma once

#include <string>
#include <vector>

#include "formats/json_field.h"
#include "formats/scene_json.h"
#include "model/settings.h"

namespace carillon::formats {

void read_value(const JsonField& field, const model::Parameter& parameter, model::Settings& settings);

/// Sets what the object gives. It may also hold `other_keys`, which the caller reads. Not for an `lv2` block.
void read_settings(const JsonField& object, model::Settings& settings, const References& references = {},
                   const std::vector<std::string>& other_keys = {});

/// Appends to `object` each section that is in use, whole, so that a reader sees what there is to edit.
void write_settings(const model::Settings& settings, Json& object);

/// Refuses a document whose `format` is newer than ours, before any key that we do not know can confuse.
void check_format(const JsonField& document);

model::Patch read_patch(const JsonField& object, const References& references);

}  // namespace carillon::formats
