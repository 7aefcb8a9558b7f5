// The cost of each kernel on each SIMD target: 16 voices that use it, and as little else as they can.
#include <benchmark/benchmark.h>

#include <cstdio>

#include "dsp/wavetable.h"
#include "engine/voice/voice_bank.h"
#include "rig/rig.h"
#include "support/signal.h"

namespace carillon::test {
namespace {

constexpr int kVoices = 16;
constexpr int kFrames = 256;

/// Two frames that hold every harmonic.
std::vector<float> bright_frames() {
  std::vector<float> samples(2 * std::size_t{dsp::Wavetable::kFrameSize});
  samples.front() = samples.back() = 1;
  return samples;
}

void time_patch(benchmark::State& state, const SettingList& settings, dsp::SimdTarget target) {
  Rig rig(bare("sawtooth"), {.simd = target});
  rig.add_table("bright", bright_frames());
  rig.set(settings);
  for (int voice = 0; voice < kVoices; ++voice) rig.note_on(48 + voice);
  std::array<std::array<float, kFrames>, 2> samples{};
  const dsp::Stereo out{samples[0].data(), samples[1].data()};
  while (state.KeepRunning()) rig.engine.process({&out, 1}, kFrames);
  state.counters["a voice a frame"] = {
      kVoices * kFrames, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

std::vector<std::pair<std::string, SettingList>> kernels() {
  const SettingList table{{"voice/oscillator1/waveform", "wavetable"}, {"voice/oscillator1/table", "bright"}};
  SettingList fm{{"voice/fm/enabled", 1}, {"voice/fm/feedback", 0.3}};
  SettingList matrix{{"voice/lfo/enabled", 1}};
  for (int number = 2; number <= 6; ++number)
    fm.emplace_back("voice/fm/operator" + std::to_string(number) + "/level", 1);
  for (int number = 1; number <= 64; ++number) {
    const std::string route = "voice/matrix/" + std::to_string(number);
    matrix = matrix +
             SettingList{{route + "/source", "lfo"}, {route + "/target", "pan"}, {route + "/depth", 0.01}};
  }
  return {{"no_oscillator", {{"voice/oscillator1/enabled", 0}}},
          {"sawtooth", {}},
          {"blended_frames", table},
          {"unison_8", table + SettingList{{"voice/oscillator1/unison/voices", 8}}},
          {"hard_sync", {{"voice/oscillator1/warp/hard_sync", 2.5}}},
          {"fm_6", fm},
          {"filter_12", {{"voice/filter/enabled", 1}}},
          {"drive", {{"voice/filter/enabled", 1}, {"voice/filter/drive", 12}}},
          {"ladder", {{"voice/filter/enabled", 1}, {"voice/filter/mode", "ladder"}}},
          {"matrix_64", matrix}};
}

void print_memory() {
  using engine::VoiceBank;
  const auto part_bytes = [](int voices) {
    return VoiceBank::packs_needed(voices) * sizeof(engine::VoicePack);
  };
  std::printf(
      "memory: %zu bytes of state a voice; %zu kB for a part of 16 and %zu kB for one of 512; %zu kB a table "
      "frame\n",
      sizeof(engine::VoicePack) / dsp::kLanes, part_bytes(16) / 1000, part_bytes(512) / 1000,
      dsp::Wavetable(bright_frames(), dsp::Wavetable::kFrameSize).bytes() / 2000);
}

}  // namespace
}  // namespace carillon::test

int main(int argc, char** argv) {
  using namespace carillon;
  for (const auto& [name, settings] : test::kernels()) {
    for (const dsp::SimdTarget target : dsp::available_simd_targets()) {
      const std::string label = name + "/" + std::string(name_of(target));
      benchmark::RegisterBenchmark(label.c_str(), test::time_patch, settings, target)->MinTime(0.2);
    }
  }
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::RunSpecifiedBenchmarks();
  test::print_memory();
  return 0;
}
