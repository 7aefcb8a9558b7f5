#include "io/pipewire.h"

#include <jack/jack.h>

#include <cstdlib>
#include <string>
#include <string_view>

namespace carillon::io {

bool libjack_is_pipewires() {
  return std::string_view(jack_get_version_string()).find("PipeWire") != std::string_view::npos;
}

void ask_pipewire_for_every_period() {
  // An object, with or without its braces. The user's keys come after ours, and so win.
  const char* given = std::getenv("PIPEWIRE_PROPS");
  std::string properties = given != nullptr ? given : "";
  const std::size_t start = properties.find_first_not_of(" \t\n");
  const bool braced = start != std::string::npos && properties[start] == '{';
  properties.insert(braced ? start + 1 : 0, " jack.locked-process = false ");
  setenv("PIPEWIRE_PROPS", properties.c_str(), 1);
}

}  // namespace carillon::io
