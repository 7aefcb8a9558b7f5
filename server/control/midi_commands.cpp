#include "control/commands.h"
#include "control/core.h"
#include "control/limits.h"
#include "control/messages.h"
#include "control/reports.h"

namespace carillon::control::commands {

void send_midi(Core& core, Call& call) {
  const v1::SendMidi& request = call.request.send_midi();
  const MidiBytes bytes = midi_bytes(request.data());
  check_midi(bytes);
  call.client->follow(bytes, request.release_on_close());
  call.reply.mutable_midi_sent()->set_heard(
      core.timeline.play_now(*call.client, core.rig.clock().stamp(), bytes));
}

void play(Core& core, const CallPointer& call) {
  check_upload_size(call->request.play().file().size());
  const auto file = std::make_shared<formats::MidiFile>();
  load_then(
      core, call,
      [file, &request = call->request.play()] {
        *file = formats::read_midi_file(request.file(), upload_name(request.name()));
      },
      [&core, call, file] { core.timeline.play(call, std::move(*file)); });
}

void stop(Core& core, const Call& call) {
  core.timeline.stop_playing(*call.client);
  core.committer.stop_learning(*call.client);
}

void panic(Core& core) {
  core.timeline.drop_midi();
  core.rig.panic();
}

void set_device_open(Core& core, Call& call, const std::string& name, bool open) {
  core.rig.set_open(name, open);
  std::string lines;
  for (const std::string& closed : core.rig.closed()) lines += closed + "\n";
  core.saved.keep(Note::closed_devices, lines);
  report(core, *call.reply.mutable_devices());
}

void reset_devices(Core& core, Call& call) {
  core.rig.reset_dropped();
  report(core, *call.reply.mutable_devices());
}

}  // namespace carillon::control::commands
