// How steady the engine's share of the callback is: 32 voices of a patch at 128 frames, paced in real time,
// while other threads send 1,000 commits and 1,000 MIDI events a second. Prints JSON.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <thread>

#include "library/library.h"
#include "rig/rig.h"
#include "rt/frame_clock.h"
#include "rt/thread_time.h"

namespace carillon::test {
namespace {

using Clock = std::chrono::steady_clock;
constexpr int kRate = 48000;
constexpr int kPeriod = 128;
constexpr int kSeconds = 20;
constexpr int kVoices = 32;

double thread_microseconds() { return 1e6 * rt::thread_seconds(); }

/// Work that is the same every time, and takes about as long as a period's.
void fixed_sum() {
  volatile float sum = 0;
  for (int term = 0; term < 30000; ++term) sum = sum + 1;
}

double percentile(std::vector<double> times, double percent) {
  std::sort(times.begin(), times.end());
  return times[static_cast<std::size_t>(percent / 100 * static_cast<double>(times.size()))];
}

/// Counts in `steps`.
template <class Step>
std::jthread every_millisecond(int& steps, Step step) {
  return std::jthread([&steps, step](const std::stop_token& stop) {
    for (auto due = Clock::now(); !stop.stop_requested(); step(steps++))
      std::this_thread::sleep_until(due += std::chrono::milliseconds(1));
  });
}

/// In turn: a key goes up, it is struck again, the bend moves, and the mod wheel moves.
std::array<std::uint8_t, 3> event(int step) {
  const auto key = static_cast<std::uint8_t>(36 + step / 4 % kVoices);
  const auto value = static_cast<std::uint8_t>(std::abs(step / 4 % 254 - 127));
  const std::array<std::array<std::uint8_t, 3>, 4> events{
      {{0x80, key, 0}, {0x90, key, 100}, {0xE0, 0, value}, {0xB0, 1, value}}};
  return events[step % 4];
}

void measure(const std::string& patch) {
  const library::Library files({}, {});
  Rig rig;
  rig.scene.part("main").load_patch(files.load_patch(patch, library::Reach::any_file).patch, "");
  rig.assets = files.load_assets(rig.scene, {}, library::Reach::any_file);
  rig.commit();
  for (int voice = 0; voice < kVoices; ++voice) rig.note_on(36 + voice);
  rig.run(0.1);

  rt::FrameClock clock;
  std::vector<double> times;
  std::vector<double> fixed_times;
  int commits = 0;
  int events = 0;
  {
    const auto control = every_millisecond(commits, [&](int step) {
      rig.set({{"voice/filter/cutoff", 2000 + 4 * (step % 1000)}});
    });
    const auto keyboard = every_millisecond(
        events, [&, &queue = rig.queue().live](int step) { queue.push(clock.stamp(), event(step)); });
    std::array<std::array<float, kPeriod>, 2> samples{};
    const dsp::Stereo out{samples[0].data(), samples[1].data()};
    const auto start = Clock::now();
    for (long frames = 0; frames < long{kSeconds} * kRate; frames += kPeriod) {
      const auto due = start + std::chrono::nanoseconds(frames * 1'000'000'000 / kRate);
      std::this_thread::sleep_until(due);
      const double began = thread_microseconds();
      clock.begin_period(rig.engine.frame(), kPeriod, kRate, due);
      rig.engine.process({&out, 1}, kPeriod);
      const double rendered = thread_microseconds();
      fixed_sum();
      fixed_times.push_back(thread_microseconds() - rendered);
      times.push_back(rendered - began);
    }
  }
  std::printf(R"({"median_us": %.1f, "p99_us": %.1f, "p999_us": %.1f, "fixed_sum_ratio": %.2f, )",
              percentile(times, 50), percentile(times, 99), percentile(times, 99.9),
              percentile(fixed_times, 99.9) / percentile(fixed_times, 50));
  std::printf("\"commits\": %d, \"events\": %d, \"seconds\": %d}\n", commits, events, kSeconds);
}

}  // namespace
}  // namespace carillon::test

int main(int argc, char** argv) {
  try {
    if (argc != 2) throw std::invalid_argument("usage: callback_times PATCH-FILE");
    carillon::test::measure(argv[1]);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
