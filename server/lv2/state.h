// The state feature: what a plug-in keeps beside its controls, as the Turtle of an LV2 preset.
#pragma once

#include <optional>
#include <string>

#include "lv2/blueprint.h"

namespace carillon::lv2 {

/// Throws, with the line, unless the text is a preset in Turtle.
void check_preset(const std::string& turtle);

/// Gives the instance its default state, and then `turtle` unless that is empty. It must not be running.
/// Throws if the text is no state of this plug-in.
void restore_state(const Blueprint& blueprint, LilvInstance* instance, const std::string& turtle,
                   const LV2_Feature* const* features);

/// The instance may be running. Empty if it has nothing to keep, or fails to say.
std::optional<std::string> save_state(const Blueprint& blueprint, LilvInstance* instance);

}  // namespace carillon::lv2
