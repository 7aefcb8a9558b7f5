// An engine with a keyboard plugged in and a recorder on its output, so that a test reads as a score.
#pragma once

#include <initializer_list>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "engine/engine.h"
#include "support/hex.h"

namespace carillon::test {

/// A path that does not start with a slash is one of the part `main`.
struct Setting {
  std::string path;
  model::Value value;

  Setting(std::string at, double number) : path(std::move(at)), value(number) {}
  Setting(std::string at, int number) : path(std::move(at)), value(static_cast<double>(number)) {}
  Setting(std::string at, const char* text) : path(std::move(at)), value(text) {}
};
using SettingList = std::vector<Setting>;

SettingList operator+(SettingList first, const SettingList& second);

/// A waveform with no filter, at full level from its first frame to its last.
SettingList bare(const char* waveform);
/// A sine with envelope times of 5 ms, on which any click shows.
SettingList soft_sine();
model::Patch patch_of(const SettingList& settings);

struct Recording {
  std::vector<float> left;
  std::vector<float> right;

  Recording& operator+=(const Recording& more);
  bool operator==(const Recording&) const = default;
};

/// The engine's next frames, rendered a period at a time.
Recording record(engine::Engine& engine, int frames, int period, engine::WorkClock work_clock = nullptr);

struct RigOptions {
  int sample_rate = 48000;
  int period = 64;
  std::optional<dsp::SimdTarget> simd;
};

/// Starts as the part `main`, played by every device, straight into the output `out`.
class Rig {
 public:
  explicit Rig(const SettingList& settings = {}, const RigOptions& options = {});

  /// One commit.
  void set(const SettingList& settings);
  void load(const SettingList& settings, std::string_view part = "main");
  /// Validates `scene` and hands it over, with `assets`.
  Generation commit(const engine::CommitOptions& options = {});
  /// Adds a part into the output, played on `channel` (1..16, or 0 for all). Does not commit.
  void add_part(const std::string& name, const SettingList& settings, int channel);
  /// Puts an effect just before the output. Does not commit.
  void insert(model::BlockType type, const std::string& name);
  /// Commits these blocks in a row as the only connections.
  void wire(const std::vector<std::string>& chain);
  /// Makes frames of 2,048 samples into a table that patches can name.
  void add_table(const std::string& name, std::span<const float> samples);

  /// Sends bytes, to land `delay` frames after the next one to be rendered.
  void play(std::string_view hex, int delay = 0, const std::string& device = "keys");
  void note_on(int key, int velocity = 127, int delay = 0);
  midi::DeviceQueue& queue(const std::string& device = "keys");

  Recording run_frames(int frames);
  Recording run(double seconds);
  /// Runs for a second, and says whether no voice is left and the output is exactly zero.
  bool falls_silent();
  double get(const std::string& path);

  engine::Engine engine;
  model::Scene scene;
  engine::Assets assets;
  int period;
  engine::WorkClock work_clock = nullptr;

 private:
  std::map<std::string, std::shared_ptr<midi::DeviceQueue>> queues_;
};

}  // namespace carillon::test
