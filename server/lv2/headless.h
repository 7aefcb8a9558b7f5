// Prepares a program that has no screen for plug-ins that expect one.
#pragma once

#include <cstdlib>

namespace carillon::lv2 {

/// [before any thread is started] Plug-ins made with Qt, such as synthv1, abort if they find no display.
inline void go_headless() { setenv("QT_QPA_PLATFORM", "offscreen", 0); }

}  // namespace carillon::lv2
