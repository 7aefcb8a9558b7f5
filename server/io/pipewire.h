// Where PipeWire's JACK library needs other treatment than jackd's.
#pragma once

namespace carillon::io {

bool libjack_is_pipewires();

/// PipeWire leaves out a period that begins while it tells us of something else, such as another program's
/// new port. This asks it not to, through the environment, so call it before there is a second thread.
void ask_pipewire_for_every_period();

}  // namespace carillon::io
