// How the server is doing, and its MIDI devices and outputs.
#include <cmath>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/json.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

using std::to_string;

std::string tenths(double number) { return number_text(std::round(number * 10) / 10); }

void print_devices(const google::protobuf::RepeatedPtrField<v1::Device>& devices) {
  std::vector<Row> rows{{"DEVICE", "STATE", "QUEUE", "RECEIVED", "DROPPED", "PARTS"}};
  for (const v1::Device& device : devices) {
    std::vector<std::string> ends(device.parts().begin(), device.parts().end());
    for (const std::string& output : device.outputs()) ends.push_back("output " + output);
    rows.push_back({device.name(),
                    std::string(device.open() ? "open" : "closed") + (device.present() ? "" : ", unplugged"),
                    to_string(device.fill()) + "/" + to_string(device.capacity()),
                    to_string(device.received()), to_string(device.dropped()),
                    ends.empty() ? "-" : joined(ends)});
  }
  print_table(rows);
}

std::string state_text(const v1::MidiOutput& output) {
  if (!output.present()) return "unplugged";
  if (!output.error().empty()) return output.error();
  if (output.looped()) return "a loop is cut";
  return output.used() ? "open" : "unused";
}

void print_outputs(const google::protobuf::RepeatedPtrField<v1::MidiOutput>& outputs) {
  std::vector<Row> rows{{"OUTPUT", "STATE", "QUEUE", "SENT", "DROPPED"}};
  for (const v1::MidiOutput& output : outputs) {
    rows.push_back({output.name(), state_text(output), to_string(output.fill()), to_string(output.sent()),
                    to_string(output.dropped())});
  }
  print_table(rows);
}

std::string audio_text(const v1::Status& status) {
  if (status.audio() != v1::Status::AUDIO_RUNNING) return "waiting: " + status.jack().waiting_reason();
  return "running, " + to_string(status.sample_rate()) + " Hz, " + count_of(status.period(), "frame") +
         " a period (" + tenths(1000.0 * status.period() / status.sample_rate()) + " ms), " + status.simd();
}

std::string endpoints_text(const v1::Endpoints& endpoints) {
  std::vector<std::string> parts{endpoints.listen()};
  for (const auto& [name, port] :
       {std::pair("OSC ", endpoints.osc_port()), std::pair("HTTP ", endpoints.http_port()),
        std::pair("protobuf ", endpoints.rpc_port())}) {
    if (port != 0) parts.push_back(name + to_string(port));
  }
  return joined(parts);
}

void status(Client& client, const Arguments& arguments) {
  const v1::Status status = client.ask(&v1::Request::mutable_get_status).status();
  if (arguments.json()) return print_json(to_json(status));
  std::vector<Row> rows{
      {"audio", audio_text(status)},
      {"load", tenths(100 * status.load()) + "%, at worst " + tenths(100 * status.worst_load()) + "%, " +
                   count_of(status.xruns(), "xrun")},
      {"voices", to_string(status.voices()) + ", at most " + to_string(status.peak_voices()) + ", " +
                     to_string(status.steals()) + " stolen, " + to_string(status.shed_voices()) +
                     " shed under load"},
      {"tempo", tenths(status.tempo()) + " bpm"},
      {"generation",
       to_string(status.generation()) + ", " + count_of(status.undo_steps(), "step") + " to undo"},
      {"state", !status.save_error().empty()
                    ? "NOT SAVED: " + status.save_error()
                    : (status.saved() ? "saved in " : "about to be saved in ") + status.state_dir()},
      {"listening", endpoints_text(status.endpoints())},
      {"server", status.version() + ", up " + clock_text(status.uptime_seconds()) + ", at frame " +
                     to_string(status.frame())},
  };
  for (const std::string& warning : status.warnings()) rows.push_back({"warning", warning});
  print_table(rows);
  print_line("");
  print_devices(status.devices());
  print_line("");
  print_outputs(status.midi_outputs());
}

void list_devices(Client& client, const Arguments& arguments) {
  const v1::Devices devices = client.ask(&v1::Request::mutable_list_devices).devices();
  arguments.json() ? print_json(json_array_of(devices.devices())) : print_devices(devices.devices());
}

void list_outputs(Client& client, const Arguments& arguments) {
  const v1::Devices devices = client.ask(&v1::Request::mutable_list_devices).devices();
  arguments.json() ? print_json(json_array_of(devices.outputs())) : print_outputs(devices.outputs());
}

void change_devices(Client& client, const Arguments& arguments, const v1::Request& request) {
  const v1::Devices devices = client.ask(request).devices();
  if (arguments.json()) print_json(json_array_of(devices.devices()));
}

void open_device(Client& client, const Arguments& arguments) {
  v1::Request request;
  request.mutable_open_device()->set_name(arguments.text("NAME"));
  change_devices(client, arguments, request);
}

void close_device(Client& client, const Arguments& arguments) {
  v1::Request request;
  request.mutable_close_device()->set_name(arguments.text("NAME"));
  change_devices(client, arguments, request);
}

void reset_devices(Client& client, const Arguments& arguments) {
  v1::Request request;
  request.mutable_reset_devices();
  change_devices(client, arguments, request);
}

}  // namespace

std::vector<Command> status_commands() {
  const Argument name{"NAME", "As `device list` shows it", Hint::device};
  return {
      {"status", "Show the audio, the load, the voices and the devices", {}, status},
      {"device list", "List the MIDI devices", {}, list_devices},
      {"device outputs", "List the MIDI outputs", {}, list_outputs},
      {"device open", "Listen to a closed device again", {name}, open_device},
      {"device close", "Release a device's notes and ignore it", {name}, close_device},
      {"device reset", "Clear the counts of dropped events", {}, reset_devices},
  };
}

}  // namespace carillon::cli
