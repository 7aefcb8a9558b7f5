// Parameters as controls with a caption and a value, in titled panels that fill an area row by row.
#pragma once

#include <string>
#include <vector>

#include "touchosc/layout.h"
#include "touchosc/widgets.h"

namespace carillon::touchosc {

/// A parameter that has a place on a fader.
struct Dial {
  std::string path;
  std::string caption;
  std::string label;
  double position = 0;
  bool is_toggle = false;
  bool centred = false;
};

/// All that are at or under `path`, in table order.
std::vector<Dial> dials_under(const Describe& describe, const std::string& path);

struct Panel {
  std::string title;
  Colour colour;
  std::vector<Dial> dials;
};

enum class Travel { round, upright };

/// Adds the caption, the control and the value, one above the other in `cell`.
void add_dial(Node& parent, const Dial& dial, Rectangle cell, Colour colour, Travel travel = Travel::round);

/// A group with the title along its top, for cells from kTitleHeight down.
Node titled_group(const std::string& title, Rectangle frame, Colour colour);
inline constexpr int kTitleHeight = 22;

/// A group that fills `area`. If the panels do not fit, it holds them on several pages.
Node arrange(const std::string& name, const std::vector<Panel>& panels, Rectangle area);

}  // namespace carillon::touchosc
