// The 32 classic routings of six FM operators.
#pragma once

#include "dsp/voice_signal.h"

namespace carillon::engine {

/// `number` is 1..32. Leaves `running` empty.
dsp::FmPath classic_algorithm(int number) noexcept;

}  // namespace carillon::engine
