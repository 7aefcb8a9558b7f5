// What the command line asks of the renderer.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "dsp/simd_target.h"

namespace carillon::render {

/// Of a song, and of its tail. A longer one is a damaged file that would fill the disk.
inline constexpr int kMaxHours = 24;

/// The name that routes and CC maps know the song by.
inline constexpr const char* kDevice = "file";

struct Request {
  std::string song;
  std::string output;
  std::optional<std::string> scene;
  std::optional<std::string> patch;
  std::vector<std::string> settings;  ///< Each is PATH=VALUE.
  std::optional<std::string> scale;
  std::optional<std::string> keyboard_map;
  std::optional<std::string> state_folder;
  int sample_rate = 48000;
  int block_frames = 64;
  std::optional<double> tail_seconds;  ///< Empty plays on until the sound has died.
  std::optional<dsp::SimdTarget> simd;
  int threads = 1;
  bool dry = false;
  bool stats = false;
};

/// Gives an exit status instead, once it has printed the help, the version or what is wrong with the usage.
std::variant<Request, int> parse_command_line(int argc, char** argv);

/// One line on standard error, under the program's name.
void report(const std::string& line);

}  // namespace carillon::render
