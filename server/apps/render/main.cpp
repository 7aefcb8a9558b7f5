// carillon-render: a MIDI file through the server's own engine, to a sound file.
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "formats/file.h"
#include "formats/json.h"
#include "formats/sound_writer.h"
#include "library/folders.h"
#include "lv2/headless.h"
#include "model/error.h"
#include "request.h"
#include "rt/workers.h"
#include "scene_choice.h"
#include "song_player.h"

namespace carillon::render {
namespace {

using formats::Json;

/// Of a tail that is left to die by itself.
constexpr double kLongestTailSeconds = 30;

/// A percentage on the terminal, if there is one, wiped at the end.
class Progress {
 public:
  explicit Progress(double total_frames) : total_frames_(std::max(1.0, total_frames)) {}
  ~Progress() {
    if (percent_ >= 0) std::fputs("\r\033[K", stderr);
  }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void show(Frame frames) {
    const int percent = static_cast<int>(std::min(100.0, 100 * static_cast<double>(frames) / total_frames_));
    if (!terminal_ || percent == percent_) return;
    percent_ = percent;
    std::fprintf(stderr, "\rrendering %3d%%", percent);
  }

 private:
  double total_frames_;
  bool terminal_ = isatty(STDERR_FILENO) != 0;
  int percent_ = -1;
};

formats::MidiFile read_song(const Request& request) {
  if (std::error_code ignored; std::filesystem::equivalent(request.song, request.output, ignored)) {
    throw Error(ErrorCode::conflict,
                request.output + ": this is the song itself; name another file to write");
  }
  formats::MidiFile song = formats::read_midi_file(formats::read_file(request.song), request.song);
  if (song.seconds > kMaxHours * 3600) {
    throw Error(ErrorCode::limit, request.song + ": the song lasts more than " + std::to_string(kMaxHours) +
                                      " hours; the file is probably damaged");
  }
  for (const std::string& warning : song.warnings) report("warning: " + request.song + ": " + warning);
  return song;
}

void check_simd(dsp::SimdTarget wanted) {
  std::string names;
  for (const dsp::SimdTarget target : dsp::available_simd_targets()) {
    if (target == wanted) return;
    names.append(names.empty() ? "" : ", ").append(name_of(target));
  }
  throw Error(ErrorCode::unavailable,
              "this machine cannot run " + std::string(name_of(wanted)) + "; it has " + names);
}

void print_statistics(const engine::Engine& engine, int held_at_end, Frame frames, int threads) {
  const engine::Statistics counts = engine.statistics();
  Json object = Json::object();
  const auto add = [&](const char* key, auto number) {
    object.add(key, Json::of(static_cast<double>(number)));
  };
  add("notes", counts.notes);
  add("peak_voices", counts.peak_voices);
  add("steals", counts.steals);
  add("held_at_end", held_at_end);
  add("voices_at_end", counts.voices);
  add("block_resets", counts.block_resets);
  add("frames", frames);
  add("sample_rate", engine.sample_rate());
  add("latency_frames", counts.latency_frames);
  add("threads", threads);
  object.add("simd", Json::of(name_of(engine.simd())));
  std::fputs(formats::print_json(object).c_str(), stdout);
  if (std::fflush(stdout) != 0) throw Error(ErrorCode::io, "cannot write the statistics to standard output");
}

void run(const Request& request) {
  if (request.simd) check_simd(*request.simd);
  const formats::MidiFile song = read_song(request);
  const library::Library library(library::factory_folder(),
                                 request.state_folder.value_or(library::user_folder()), lv2::Pace::offline);
  const model::Scene scene = choose_scene(request, library);
  engine::Engine engine(request.sample_rate, request.simd);
  engine.commit(scene, library.load_whole(scene, request.sample_rate));

  const auto parts = std::ranges::count_if(scene.blocks, &model::Block::is_part);
  const int threads = std::max(1, std::min(request.threads, static_cast<int>(parts)));
  const rt::Workers workers(engine.crew(), threads - 1);

  const double rate = request.sample_rate;
  const Frame tail_frames = std::llround(request.tail_seconds.value_or(kLongestTailSeconds) * rate);
  formats::SoundWriter writer(request.output, request.sample_rate,
                              std::llround(song.seconds * rate) + tail_frames);
  Frame written = 0;
  int held_at_end = 0;
  {
    Progress progress((song.seconds + request.tail_seconds.value_or(0)) * rate);
    SongPlayer player(engine, song, request.block_frames,
                      [&](std::span<const float> left, std::span<const float> right) {
                        writer.write(left, right);
                        progress.show(written += std::ssize(left));
                      });
    held_at_end = player.play_song();
    player.play_tail(tail_frames, !request.tail_seconds);
  }
  writer.close();

  if (writer.clipped() > 0) {
    report("warning: " + request.output + ": " + std::to_string(writer.clipped()) +
           " samples were clipped; lower the level, or write a WAV file");
  }
  if (request.stats) print_statistics(engine, held_at_end, written, threads);
}

}  // namespace
}  // namespace carillon::render

int main(int argc, char** argv) {
  using namespace carillon::render;
  carillon::lv2::go_headless();
  try {
    const auto request = parse_command_line(argc, argv);
    if (const int* status = std::get_if<int>(&request)) return *status;
    run(std::get<Request>(request));
    return 0;
  } catch (const std::exception& error) {
    report(error.what());
    return 1;
  }
}
