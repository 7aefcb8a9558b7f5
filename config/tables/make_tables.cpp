// Writes the factory wavetables, as .wt files, into the folder that it is given. The build runs it.
#include <kiss_fftr.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <numeric>

#include "recipes.h"

namespace carillon::tables {
namespace {

constexpr int kFrameSize = 2048;
/// One more than a multiple of 3, 4 and 8, so that a recipe's even stops fall on frames.
constexpr int kFrames = 25;
/// A sawtooth's. Each frame has this level unless its peak would pass 1.
constexpr float kRms = 0.577F;

using Cycle = std::array<float, kFrameSize>;

Cycle cycle_of(const Recipe& recipe, double position) {
  Cycle cycle{};
  if (recipe.wave != nullptr) {
    for (int i = 0; i < kFrameSize; ++i) cycle[i] = recipe.wave(position, 1.0 * i / kFrameSize);
    return cycle;
  }
  std::array<kiss_fft_cpx, kFrameSize / 2 + 1> bins{};
  for (int number = 1; number < kFrameSize / 2; ++number) {
    const std::complex<float> harmonic(recipe.harmonic(position, number));
    bins[number] = {harmonic.imag(), -harmonic.real()};
  }
  kiss_fftr_cfg plan = kiss_fftr_alloc(kFrameSize, 1, nullptr, nullptr);
  kiss_fftri(plan, bins.data(), cycle.data());
  kiss_fftr_free(plan);
  return cycle;
}

Cycle levelled(Cycle cycle) {
  const float mean = std::reduce(cycle.begin(), cycle.end()) / kFrameSize;
  float peak = 0;
  float energy = 0;
  for (float& sample : cycle) {
    sample -= mean;
    peak = std::max(peak, std::abs(sample));
    energy += sample * sample;
  }
  const float gain = std::min(1 / peak, kRms / std::sqrt(energy / kFrameSize));
  for (float& sample : cycle) sample *= gain;
  return cycle;
}

bool write_table(const Recipe& recipe, const std::filesystem::path& path) {
  static_assert(std::endian::native == std::endian::little);
  const struct {
    std::array<char, 4> tag{'v', 'a', 'w', 't'};
    std::uint32_t frame_size = kFrameSize;
    std::uint16_t frames = kFrames;
    std::uint16_t flags = 0;  // The samples are floats.
  } header;

  std::ofstream file(path, std::ios::binary);
  file.write(reinterpret_cast<const char*>(&header), sizeof header);
  for (int frame = 0; frame < kFrames; ++frame) {
    const Cycle cycle = levelled(cycle_of(recipe, frame / (kFrames - 1.0)));
    file.write(reinterpret_cast<const char*>(cycle.data()), sizeof cycle);
  }
  return file.flush().good();
}

}  // namespace
}  // namespace carillon::tables

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: make_tables FOLDER\n";
    return 2;
  }
  for (const auto& recipe : carillon::tables::recipes()) {
    const auto path = (std::filesystem::path(argv[1]) / recipe.name).concat(".wt");
    if (!carillon::tables::write_table(recipe, path)) {
      std::cerr << "make_tables: cannot write " << path.string() << "\n";
      return 1;
    }
  }
}
