#include "engine/effects/effect.h"
