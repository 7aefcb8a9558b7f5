// Playing, as the device `rpc`.
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <thread>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/input.h"
#include "cli/json.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

constexpr int kNoteOff = 0x80;
constexpr int kNoteOn = 0x90;
constexpr int kDefaultVelocity = 100;
constexpr double kLongestNoteSeconds = 86400;

/// The server takes such notes without a murmur, and the user would wonder at the silence.
void warn_if_unrouted(Client& client) {
  const v1::Devices devices = client.ask(&v1::Request::mutable_list_devices).devices();
  const auto rpc = std::ranges::find(devices.devices(), "rpc", &v1::Device::name);
  if (rpc == devices.devices().end()) return;
  if (!rpc->open()) return complain("the device rpc is closed; `carillon device open rpc` opens it");
  if (rpc->parts().empty() && rpc->outputs().empty())
    complain("no route takes the device rpc to a part; see `carillon route add --help`");
}

v1::MidiSent send_midi(Client& client, const std::string& bytes, bool release_on_close) {
  v1::Request request;
  request.mutable_send_midi()->set_data(bytes);
  request.mutable_send_midi()->set_release_on_close(release_on_close);
  return client.ask(request).midi_sent();
}

void report(const Arguments& arguments, const v1::MidiSent& sent) {
  if (!sent.heard())
    complain("nothing is heard: the server waits for JACK, or rpc is closed; see `carillon doctor`");
  if (arguments.json()) print_json(to_json(sent));
}

void note(Client& client, const Arguments& arguments) {
  const auto velocity =
      arguments.has("--velocity") ? arguments.integer("--velocity", 1, 127) : kDefaultVelocity;
  const auto channel = arguments.has("--channel") ? arguments.integer("--channel", 1, 16) - 1 : 0;
  const double seconds = arguments.has("--seconds") ? arguments.number("--seconds") : 1;
  if (seconds < 0 || seconds > kLongestNoteSeconds) {
    throw WrongUsage("--seconds must be 0 to " + number_text(kLongestNoteSeconds) + ", not " +
                     arguments.text("--seconds"));
  }
  std::string press;
  std::string release;
  for (const std::string& name : arguments.texts("KEY")) {
    const auto key = static_cast<char>(parse_key(name));
    press += {static_cast<char>(kNoteOn | channel), key, static_cast<char>(velocity)};
    release += {static_cast<char>(kNoteOff | channel), key, 0};
  }
  warn_if_unrouted(client);
  const v1::MidiSent sent = send_midi(client, press, true);
  report(arguments, sent);
  if (!sent.heard()) return;
  std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
  send_midi(client, release, true);
}

/// "90 3C 64", "0x90,0x3c,0x64" and "903C64" are the same, in one word or in several.
std::string midi_bytes(const Arguments& arguments) {
  std::string all = joined(arguments.texts("HEX"), " ");
  std::ranges::replace(all, ',', ' ');
  std::string bytes;
  for (const std::string& word : words_of(all)) {
    const std::string digits = word.substr(word.starts_with("0x") || word.starts_with("0X") ? 2 : 0);
    if (digits.empty() || (digits.size() > 1 && digits.size() % 2 != 0) ||
        digits.find_first_not_of("0123456789abcdefABCDEF") != std::string::npos) {
      throw WrongUsage(quote(word) + " is not bytes in hexadecimal, such as 90 3C 64");
    }
    for (std::size_t at = 0; at < digits.size(); at += 2)
      bytes += static_cast<char>(std::stoi(digits.substr(at, 2), nullptr, 16));
  }
  if (bytes.empty() || static_cast<unsigned char>(bytes[0]) < kNoteOff) {
    throw WrongUsage("MIDI must start with a status byte, 80 to FF");
  }
  return bytes;
}

void midi(Client& client, const Arguments& arguments) {
  report(arguments, send_midi(client, midi_bytes(arguments), false));
}

void add_midi(Client& /*client*/, const Arguments& arguments, v1::Commit& commit) {
  commit.mutable_midi()->append(midi_bytes(arguments));
}

/// On standard error, if that is a terminal.
class ProgressBar {
 public:
  ~ProgressBar() {
    if (shown_) std::fputs("\r\x1B[K", stderr);
  }

  void show(const v1::Progress& progress) {
    if (isatty(STDERR_FILENO) == 0 || progress.length_seconds() <= 0) return;
    constexpr std::size_t kWidth = 40;
    const auto done = static_cast<std::size_t>(
        std::clamp(progress.seconds() / progress.length_seconds(), 0.0, 1.0) * kWidth);
    const std::string bar = std::string(done, '#') + std::string(kWidth - done, '-');
    std::fprintf(stderr, "\r[%s] %s / %s", bar.c_str(), clock_text(progress.seconds()).c_str(),
                 clock_text(progress.length_seconds()).c_str());
    shown_ = true;
  }

 private:
  bool shown_ = false;
};

v1::Played play_to_end(Client& client, v1::Request request) {
  ProgressBar bar;
  return client.await(std::move(request), [&](const v1::Event& event) { bar.show(event.progress()); })
      .played();
}

void play(Client& client, const Arguments& arguments) {
  v1::Request request;
  request.mutable_play()->set_file(read_file(arguments.file("FILE")));
  request.mutable_play()->set_name(display_name(arguments.file("FILE")));
  warn_if_unrouted(client);
  const v1::Played played = play_to_end(client, std::move(request));
  for (const std::string& warning : played.warnings()) complain(warning);
  if (arguments.json()) return print_json(to_json(played));
  if (played.stopped()) complain("stopped before the end, after " + count_of(played.notes(), "note"));
}

void panic(Client& client, const Arguments& arguments) {
  const v1::Reply reply = client.ask(&v1::Request::mutable_panic);
  if (arguments.json()) print_json(to_json(reply.done()));
}

}  // namespace

std::vector<Command> playing_commands() {
  return {
      {"note",
       "Play keys together, then release them",
       {{"KEY...", "A name such as C4, F#3 or Bb2, or a number; C4 is 60"},
        {"[--velocity N]", "1 to 127; 100 if left out"},
        {"[--seconds S]", "How long to hold them; 1 if left out"},
        {"[--channel N]", "1 to 16; 1 if left out"}},
       note},
      {"midi",
       "Send MIDI bytes; their notes outlast the command",
       {{"HEX...", "Such as 90 3C 64"}},
       midi,
       add_midi},
      {"play",
       "Play a MIDI file to its end",
       {{"FILE", "A Standard MIDI File, or - for standard input", Hint::file}},
       play},
      {"panic", "Silence everything at once", {}, panic},
  };
}

}  // namespace carillon::cli
