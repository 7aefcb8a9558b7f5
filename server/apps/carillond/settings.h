// The settings that carillond's flags, its config file and the defaults come to.
#pragma once

#include <map>
#include <string>

#include "control/service.h"
#include "flags.h"
#include "formats/config.h"

namespace carillon::app {

/// Reads the config file, lays the flags over it and fills in the default paths. Throws.
formats::Config settle_config(const Flags& flags);

/// The settings that have a flag, as text, by their keys in the config file.
std::map<std::string, std::string> settings_by_key(const formats::Config& config);

control::ServiceOptions service_options(const Flags& flags, const formats::Config& config);

}  // namespace carillon::app
