#include "request.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cmath>
#include <cstdio>

#include "formats/file.h"
#include "model/limits.h"
#include "model/number_text.h"
#include "model/spelling.h"

namespace carillon::render {
namespace {

constexpr const char* kProgram = "carillon-render";
constexpr int kWrongUsage = 2;

/// Reads the number itself: CLI11 would take 0100 as octal and let NaN through a range.
template <class Store>
CLI::Option* add_number(CLI::App& app, const std::string& flag, int low, int high, bool whole,
                        const Store& store, const std::string& help) {
  const auto read = [=](const std::string& text) {
    const auto value = model::parse_number(text);
    if (!value || std::isnan(*value) || *value < low || *value > high ||
        (whole && *value != std::floor(*value))) {
      throw CLI::ValidationError(flag, model::quote(text) + " is not a " + (whole ? "whole " : "") +
                                           "number from " + std::to_string(low) + " to " +
                                           std::to_string(high));
    }
    store(*value);
  };
  return app.add_option_function<std::string>(flag, read, help);
}

CLI::Option* add_integer(CLI::App& app, const std::string& flag, int low, int high, int& into,
                         const std::string& help) {
  const auto store = [&into](double value) { into = static_cast<int>(value); };
  return add_number(app, flag, low, high, true, store, help)
      ->type_name("N")
      ->default_str(std::to_string(into));
}

CLI::Option* add_name(CLI::App& app, const std::string& flag, std::optional<std::string>& into,
                      const std::string& help) {
  const auto read = [flag, &into](const std::string& text) {
    if (text.empty()) throw CLI::ValidationError(flag, "the name is empty");
    into = text;
  };
  return app.add_option_function<std::string>(flag, read, help)->type_name("FILE");
}

std::string check_output(const std::string& name) {
  const auto others = {".aac", ".aif", ".aiff", ".m4a", ".mp3", ".ogg", ".opus", ".mid", ".midi", ".json"};
  const bool misleading =
      std::ranges::any_of(others, [&](const char* end) { return formats::has_extension(name, end); });
  return misleading || name.empty() || name == "-" ? "name a .wav or a .flac file, not " + model::quote(name)
                                                   : "";
}

std::string check_setting(const std::string& text) {
  return text.find('=') == std::string::npos ? "expected PATH=VALUE, not " + model::quote(text) : "";
}

void declare(CLI::App& app, Request& request) {
  app.set_version_flag("--version", std::string(kProgram) + " " + CARILLON_VERSION);
  app.add_option("song", request.song, "The MIDI file")->required()->type_name("FILE");
  app.add_option("-o,--output", request.output, "32-bit float WAV, or 24-bit FLAC if it ends in .flac")
      ->required()
      ->check(check_output)
      ->type_name("FILE");
  CLI::Option* scene = add_name(app, "--scene", request.scene, "A scene: a file or a library name");
  add_name(app, "--patch", request.patch, "A patch for the default scene: a file or a library name")
      ->excludes(scene);
  app.add_option("--set", request.settings, "Sets a parameter; may be repeated")
      ->allow_extra_args(false)
      ->check(check_setting)
      ->type_name("PATH=VALUE");
  add_integer(app, "--rate", model::kMinSampleRate, model::kMaxSampleRate, request.sample_rate,
              "Sample rate in Hz");
  add_integer(app, "--block", 1, model::kMaxPeriodFrames, request.block_frames, "Frames rendered at a time");
  add_number(
      app, "--tail", 0, kMaxHours * 3600, false, [&request](double value) { request.tail_seconds = value; },
      "Ends this long after the file, and not when the sound has died")
      ->type_name("SECONDS");
  app.add_flag("--dry", request.dry, "Sums the parts and skips every effect");
  add_name(app, "--scl", request.scale, "A Scala scale for every part");
  add_name(app, "--kbm", request.keyboard_map, "A Scala keyboard map for every part");
  const auto read_simd = [&request](const std::string& text) {
    request.simd = dsp::simd_target_named(CLI::detail::to_lower(text));
    if (request.simd) return;
    throw CLI::ValidationError("--simd",
                               model::quote(text) + " is not one of sse4, avx2, avx512, neon, portable");
  };
  app.add_option_function<std::string>("--simd", read_simd,
                                       "sse4, avx2, avx512, neon or portable; else the fastest")
      ->type_name("TARGET");
  add_integer(app, "--threads", 1, std::numeric_limits<int>::max(), request.threads,
              "The most threads to render parts on; the samples are the same");
  add_name(app, "--state-dir", request.state_folder, "The folder that holds your library")->type_name("DIR");
  app.add_flag("--stats", request.stats, "Prints counts of notes and voices as JSON");
}

}  // namespace

std::variant<Request, int> parse_command_line(int argc, char** argv) {
  Request request;
  CLI::App app("Renders a MIDI file to sound with Carillon's engine.", kProgram);
  try {
    declare(app, request);
    app.parse(argc, argv);
  } catch (const CLI::Success& done) {
    return app.exit(done);
  } catch (const CLI::Error& error) {
    // A mistyped flag is the cause of whatever else seems to be missing.
    const std::vector<std::string> strays = app.remaining();
    std::vector<std::string> flags;
    for (const CLI::Option* option : app.get_options()) flags.push_back(option->get_name());
    const std::string cause = strays.empty() ? error.what()
                                             : "unexpected " + model::quote(strays.front()) +
                                                   model::did_you_mean(strays.front(), flags);
    report(cause + " (see --help)");
    return kWrongUsage;
  }
  return request;
}

void report(const std::string& line) {
  std::string shown = line;
  std::ranges::replace(shown, '\n', '?');  // A file's name may hold one.
  std::fprintf(stderr, "%s: %s\n", kProgram, shown.c_str());
}

}  // namespace carillon::render
