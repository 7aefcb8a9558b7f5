// TouchOSC's controls, each with the properties that its editor writes.
#pragma once

#include <string>
#include <vector>

#include "touchosc/node.h"

namespace carillon::touchosc {

inline constexpr int kTabBarHeight = 44;
inline constexpr Colour kInk{0.92, 0.92, 0.94};
inline constexpr Colour kBackdrop{0.06, 0.06, 0.07};
inline constexpr Colour kPanel{0.13, 0.13, 0.15};

/// The control's position as an argument, from 0 to `full_scale`.
Partial position(double full_scale = 1);

Node group(const std::string& name, Rectangle frame, Colour colour);
/// Given an address, it shows the text that arrives there.
Node label(const std::string& text, Rectangle frame, int size, Colour colour,
           const std::string& address = "");

/// 1 while it is pressed.
Node button(Osc message, Rectangle frame, Colour colour);
Node toggle(Osc message, Rectangle frame, Colour colour, bool on);
/// These two follow the finger from where they stand, so that a touch never makes the sound jump.
Node fader(Osc message, Rectangle frame, Colour colour, double initial);
Node knob(Osc message, Rectangle frame, Colour colour, double initial, bool centred);

/// The frame of each page of what tabbed() makes in `area`.
Rectangle page_of(Rectangle area);
/// A group that shows one of the pages at a time. Each is a group, and its name is on its tab.
Node tabbed(const std::string& name, Rectangle area, std::vector<Node> pages);

}  // namespace carillon::touchosc
