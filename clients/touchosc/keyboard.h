// Four octaves of keys, with the wheels and the sustain pedal beside them.
#pragma once

#include "touchosc/node.h"

namespace carillon::touchosc {

Node keyboard(Rectangle area);

}  // namespace carillon::touchosc
