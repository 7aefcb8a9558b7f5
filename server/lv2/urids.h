// The URID feature: a number for each URI, the same for every plug-in of this process.
#pragma once

#include <lv2/urid/urid.h>

namespace carillon::lv2 {

/// Any thread may use them. They take a lock, so the audio thread keeps the numbers that it needs.
LV2_URID_Map* urid_map();
LV2_URID_Unmap* urid_unmap();

inline LV2_URID urid_of(const char* uri) { return urid_map()->map(urid_map()->handle, uri); }

}  // namespace carillon::lv2
