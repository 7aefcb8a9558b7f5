// "Why do I hear nothing?": follows the sound from the keyboard to the card, and says how to mend each break.
#include <algorithm>
#include <cctype>
#include <cmath>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/input.h"
#include "cli/json.h"
#include "cli/output.h"

namespace carillon::cli {

struct Finding {
  std::string check;
  /// "ok"; "warning" if it may glitch or something is left out; "problem" if it is mute.
  std::string result;
  std::string detail;
  std::string mend;
};

Json to_json(const Finding& finding) {
  return json_object({{"check", to_json(finding.check)},
                      {"result", to_json(finding.result)},
                      {"detail", to_json(finding.detail)},
                      {"mend", to_json(finding.mend)}});
}

namespace {

constexpr double kInaudibleDb = -60;
constexpr double kHeavyLoad = 0.7;

/// The server's sentences end in a short mend, after a semicolon.
std::string without_mend(const std::string& sentence) { return sentence.substr(0, sentence.find(';')); }

/// As it must be typed in a shell.
std::string shell_word(const std::string& name) {
  const auto plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("_-./:").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (std::ranges::all_of(name, plain)) return name;
  std::string word = "'";
  for (const char letter : name) word += letter == '\'' ? "'\\''" : std::string(1, letter);
  return word + "'";
}

/// As it stands among the status's warnings.
std::string plugin_trouble(const v1::Block& block) { return block.path() + ": " + block.problem(); }

class Examination {
 public:
  explicit Examination(Client& client) : client_(client) {}

  std::vector<Finding> run() {
    try {
      status_ = client_.ask(&v1::Request::mutable_get_status).status();
    } catch (const WrongUsage&) {
      throw;
    } catch (const Failure& failure) {
      return {{"server", "problem", failure.what(),
               "for the service, see `systemctl status carillon` and `journalctl -u carillon`"}};
    }
    structure_ = client_.structure();
    check("server", &Examination::server, "version " + status_.version());
    check(
        "jack", &Examination::jack,
        std::to_string(status_.sample_rate()) + " Hz, " + count_of(status_.period(), "frame") + " a period");
    if (joined_jack()) check("ports", &Examination::ports, "the outputs are connected");
    if (running()) check("load", &Examination::load, "no xruns");
    check("realtime", &Examination::realtime,
          running() ? "priority " + std::to_string(status_.jack().priority()) : "allowed");
    check("memory", &Examination::memory, "locked");
    check("governor", &Examination::governor,
          status_.host().cpu_governor().empty() ? "none on this machine" : "performance");
    check("sequencer", &Examination::sequencer, "open");
    check("devices", &Examination::devices, count_of(status_.devices_size(), "device"));
    check("routes", &Examination::routes, count_of(status_.routes_size(), "route"));
    check("parts", &Examination::parts, "each reaches an output");
    return findings_;
  }

 private:
  void check(const std::string& name, void (Examination::*examine)(), const std::string& when_well) {
    check_ = name;
    const std::size_t before = findings_.size();
    (this->*examine)();
    if (findings_.size() == before) findings_.push_back({name, "ok", when_well});
  }
  void find(bool mute, const std::string& detail, const std::string& mend) {
    findings_.push_back({check_, mute ? "problem" : "warning", detail, mend});
  }
  void warn(const std::string& detail, const std::string& mend) { find(false, detail, mend); }
  bool running() const { return status_.audio() == v1::Status::AUDIO_RUNNING; }
  bool joined_jack() const { return running() || !status_.jack().ports().empty(); }
  /// The name of the first block of a type, for a command to copy.
  std::string first(const std::string& type) const {
    const auto found = std::ranges::find(structure_.blocks(), type, &v1::Block::type);
    return found != structure_.blocks().end() ? shell_word(found->name()) : "NAME";
  }

  void server() {
    if (!status_.save_error().empty()) {
      warn("edits are not being saved: " + status_.save_error(),
           "make room in " + status_.state_dir() + ", or let the server write there");
    }
    for (const std::string& warning : status_.warnings()) {
      const auto is_about = [&](const v1::Block& block) { return warning == plugin_trouble(block); };
      if (std::ranges::none_of(structure_.blocks(), is_about))
        warn(warning, "put back what is missing, or load another scene");
    }
  }

  void jack() {
    if (running()) return;
    find(true, status_.jack().waiting_reason(),
         joined_jack()
             ? "restart the JACK server; PipeWire also stops while the outputs lead to no sound card"
             : "start JACK as the user that runs carillond: `jackd -d alsa -d hw:CARD`, with a name from "
               "/proc/asound/cards; for the service, see `journalctl -u carillon-jack`");
  }

  void ports() {
    std::vector<std::string> loose;
    bool any_connected = false;
    for (const v1::JackPort& port : status_.jack().ports()) {
      if (!port.output()) continue;
      if (port.connections().empty()) loose.push_back(port.name());
      any_connected = any_connected || !port.connections().empty();
    }
    if (loose.empty()) return;
    std::vector<std::string> commands;
    for (const std::string& port : loose) {
      const std::string number = port.substr(port.rfind('_') + 1);
      commands.push_back("`jack_connect " + shell_word(port) + " system:playback_" + number + "`");
    }
    find(!any_connected, "nothing is connected to " + joined(loose),
         joined(commands) + ", or other ports from `jack_lsp`; on PipeWire, put `pw-jack` before each");
  }

  void load() {
    const std::string mend = "give JACK a longer period, or play fewer voices and less unison";
    if (status_.load() > kHeavyLoad)
      warn("rendering takes " + number_text(std::round(100 * status_.load())) + "% of each period", mend);
    if (status_.xruns() > 0) warn(count_of(status_.xruns(), "xrun") + " since the start", mend);
  }

  void realtime() {
    if (running() ? status_.jack().realtime() : status_.host().realtime_limit() != 0) return;
    warn("the audio thread has no real-time priority, so other programs can make it click",
         status_.host().realtime_limit() == 0
             ? "put `@audio - rtprio 95` in /etc/security/limits.d/audio.conf, join the group audio and log "
               "in again; in a unit, LimitRTPRIO=95"
             : "start jackd with -R");
  }

  void memory() {
    if (status_.host().memory_locked()) return;
    warn(status_.host().memory_lock_error().empty() ? "memory is not locked"
                                                    : without_mend(status_.host().memory_lock_error()),
         "put `@audio - memlock unlimited` in /etc/security/limits.d/audio.conf and log in again; in a unit, "
         "LimitMEMLOCK=infinity");
  }

  void governor() {
    const std::string& governor = status_.host().cpu_governor();
    if (governor.empty() || governor == "performance") return;
    warn("the CPU governor is " + governor + ", which can be slow to follow a chord",
         "`echo performance | sudo tee /sys/devices/system/cpu/cpu*/cpufreq/scaling_governor`");
  }

  void sequencer() {
    if (status_.host().sequencer()) return;
    warn(without_mend(status_.host().sequencer_error()),
         "`sudo modprobe snd-seq`, put the server's user in the group audio, and restart carillond");
  }

  void devices() {
    bool any_plugged_in = false;
    for (const v1::Device& device : status_.devices()) {
      const std::string name = quote(device.name());
      any_plugged_in = any_plugged_in || (device.present() && device.name().find(':') != std::string::npos &&
                                          !device.name().starts_with("Midi Through"));
      if (!device.open()) {
        warn(name + " is closed", "`carillon device open " + shell_word(device.name()) + "`");
      } else if (device.parts().empty() && device.outputs().empty() && device.received() > 0) {
        warn(name + " has played, but no route takes it to a part",
             "`carillon route add --device " + shell_word(device.name()) + " --part " + first("poly_synth") +
                 "`");
      }
      if (device.dropped() > 0) {
        warn(name + " lost " + count_of(device.dropped(), "event"),
             "have it send less; `carillon device reset` clears the count");
      }
    }
    if (status_.host().sequencer() && !any_plugged_in)
      warn("no MIDI keyboard is plugged in", "check its cable, and that `aconnect -l` shows it");
  }

  void routes() {
    if (status_.routes().empty())
      return find(true, "there is no route, so nothing plays any part",
                  "`carillon route add --part " + first("poly_synth") + "`");
    const bool all_wait = std::ranges::all_of(status_.routes(), &v1::Route::waiting);
    for (const v1::Route& route : status_.routes()) {
      if (!route.waiting()) continue;
      find(all_wait, "route " + std::to_string(route.id()) + " waits for the device " + quote(route.device()),
           "plug it in, or compare its name with `carillon device list`");
    }
    for (const v1::Route& route : status_.routes()) {
      if (!route.output_waiting() || !running()) continue;
      warn("route " + std::to_string(route.id()) + " waits for the MIDI output " + quote(route.output()),
           "plug it in, or compare its name with `carillon device outputs`");
    }
    for (const v1::MidiOutput& output : status_.midi_outputs()) {
      const std::string name = "the MIDI output " + quote(output.name());
      if (!output.error().empty())
        warn(name + " is shut: " + output.error(), "`aconnect -l` shows who has it");
      if (output.looped())
        warn("a device returns what is sent to " + name, "turn off its thru, or narrow the route's --device");
      if (output.dropped() > 0) {
        warn(name + " lost " + count_of(output.dropped(), "message"),
             "send it less; `carillon device reset` clears the count");
      }
    }
    for (const std::string& part : status_.unrouted_parts()) {
      warn("no route leads to the part " + part, "`carillon route add --part " + shell_word(part) + "`");
    }
  }

  void parts() {
    const auto parts = std::ranges::count_if(
        structure_.blocks(), [](const v1::Block& block) { return block.path().starts_with("/part/"); });
    if (parts == 0)
      find(true, "the scene has no part", "`carillon part add main`, or `carillon scene load default`");
    for (const std::string& part : status_.unconnected_parts()) {
      find(status_.unconnected_parts_size() == parts,
           "no connection leads from the part " + part + " to an output",
           "`carillon block connect " + shell_word(part) + " " + first("output") +
               "`, or find the gap in `carillon block list`");
    }
    for (const v1::Block& block : structure_.blocks()) {
      if (!block.problem().empty()) {
        find(block.type() == "poly_synth" && parts == 1, plugin_trouble(block),
             "install or mend it, then `carillon plugin reload`");
      }
      if (block.type() == "poly_synth" && block.plugin().empty()) sources(block.path(), parts == 1);
      if (block.type() == "poly_synth" || block.type() == "gain") level(block.path() + "/level", parts == 1);
    }
  }

  void sources(const std::string& part, bool is_only_part) {
    const auto is_on = [&](const char* source) {
      return client_.values(part + "/voice/" + source + "/enabled").values().at(0).number() != 0;
    };
    if (is_on("oscillator1") || is_on("oscillator2") || is_on("fm")) return;
    find(is_only_part, part + " has both oscillators and FM turned off",
         "`carillon set " + shell_word(part + "/voice/oscillator1/enabled") + " on`");
  }

  void level(const std::string& path, bool is_only_part) {
    const v1::ParameterValue value = client_.values(path).values().at(0);
    if (value.number() > kInaudibleDb) return;
    find(is_only_part, path + " is down at " + value.label(), "`carillon set " + shell_word(path) + " 0`");
  }

  Client& client_;
  v1::Status status_;
  v1::Structure structure_;
  std::string check_;
  std::vector<Finding> findings_;
};

void doctor(Client& client, const Arguments& arguments) {
  const std::vector<Finding> findings = Examination(client).run();
  if (arguments.json()) {
    print_json(json_array_of(findings));
  } else {
    std::vector<Row> rows;
    for (const Finding& finding : findings) {
      rows.push_back({finding.result, finding.check, finding.detail});
      if (!finding.mend.empty()) rows.push_back({"", "", "mend: " + finding.mend});
    }
    print_table(rows);
  }
  const std::size_t problems = std::ranges::count(findings, "problem", &Finding::result);
  if (problems > 0)
    throw Failure("found " + count_of(problems, "problem") + " that can leave you with no sound");
}

}  // namespace

std::vector<Command> doctor_commands() {
  return {{"doctor", "Find out why nothing is heard, and how to mend it", {}, doctor}};
}

}  // namespace carillon::cli
