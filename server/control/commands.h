// The one handler of each request, whichever protocol brought it. A handler fills in the call's reply,
// defers the call, or throws. proto/carillon/v1 says what each does.
#pragma once

#include "control/call.h"
#include "control/history.h"

namespace carillon::control::commands {

// commit_commands.cpp
void commit(Core& core, const CallPointer& call);
void stage(Call& call);
void abort(Call& call);
void step(Core& core, const CallPointer& call, Direction direction);
void learn(Core& core, const CallPointer& call);

// midi_commands.cpp
void send_midi(Core& core, Call& call);
void play(Core& core, const CallPointer& call);
void stop(Core& core, const Call& call);
void panic(Core& core);
void set_device_open(Core& core, Call& call, const std::string& name, bool open);
void reset_devices(Core& core, Call& call);

// library_commands.cpp
void list_library(Core& core, const CallPointer& call);
void save(Core& core, const CallPointer& call);
void dump(Core& core, const CallPointer& call);
void import_file(Core& core, const CallPointer& call);
void list_named_files(Core& core, const CallPointer& call);
void export_file(Core& core, const CallPointer& call);

// editor_commands.cpp
void get_catalog(Call& call);
void view_table(Core& core, const CallPointer& call);

// plugin_commands.cpp
void list_plugins(Core& core, const CallPointer& call);

// access_commands.cpp
void hello(Core& core, Call& call);
void pair(Core& core, const CallPointer& call);
void list_pairings(Core& core, Call& call);
void revoke(Core& core, const CallPointer& call);

}  // namespace carillon::control::commands
