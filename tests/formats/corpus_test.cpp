// Files that others made, in the folder that CARILLON_CORPUS names. The system tests play them.
#include <cmath>
#include <cstdlib>

#include "formats/file.h"
#include "formats/scala.h"
#include "formats/table_file.h"
#include "model/refusal.h"

namespace carillon::formats {
namespace {

class Corpus : public testing::Test {
 protected:
  void SetUp() override {
    const char* folder = std::getenv("CARILLON_CORPUS");
    if (folder == nullptr || !std::filesystem::is_directory(folder))
      GTEST_SKIP() << "CARILLON_CORPUS names no folder";
    folder_ = folder;
  }

  std::string bytes(const std::string& file) const { return read_file(folder_ / file); }

  model::Tuning tuning(const std::string& scale, const std::string& map) const {
    return make_tuning(read_scale(bytes("scala/" + scale + ".scl"), scale),
                       map.empty() ? KeyboardMap() : read_keyboard_map(bytes("scala/" + map + ".kbm"), map));
  }

 private:
  std::filesystem::path folder_;
};

TEST_F(Corpus, EveryWavetableHasItsFrameSizeAndCount) {
  const std::vector<std::tuple<std::string, std::size_t, std::size_t>> tables{
      {"serum_f32_pluckalgo.wav", 2048, 9},  {"audioterm_clm_smpl_05_BELL.WAV", 2048, 33},
      {"serum_junk_first.wav", 2048, 8},     {"sfizz_clm_256.wav", 256, 2},
      {"sfizz_srge_256.wav", 256, 1},        {"srge_i16_tuba.wav", 512, 34},
      {"smpl_i16_sine_hq.wav", 2048, 16},    {"smpl_stereo_337.wav", 337, 1},
      {"surge_i16_sine_to_saw.wt", 128, 63}, {"surge_i16_trailing.wt", 128, 60},
      {"surge_oneshot_short.wt", 1024, 2},   {"surge_i16_akwf_aguitar.wt", 512, 38},
      {"waveedit_rom_a.wav", 256, 64},       {"AKWF_0001.wav", 600, 1},
  };
  for (const auto& [name, size, frames] : tables) {
    const TableFile table = read_table_file(bytes("wavetables/" + name), name);
    EXPECT_EQ(table.frame_size, size) << name << ", " << table.reason;
    EXPECT_EQ(table.frames(), frames) << name;
  }
}

TEST_F(Corpus, EveryScaleAndMapGivesItsFrequencies) {
  constexpr std::array kKeys{48, 60, 61, 62, 69, 72};
  using Hertz = std::array<double, kKeys.size()>;
  constexpr Hertz kEqual{130.8128, 261.6256, 277.1826, 293.6648, 440, 523.2511};
  constexpr Hertz kThirtyOne{200.0564, 261.6256, 267.5413, 273.5908, 319.9455, 342.1432};
  constexpr Hertz kTritave{120.4727, 261.6256, 279.0912, 297.7228, 468.0301, 568.1613};
  const std::vector<std::tuple<std::string, std::string, Hertz>> rows{
      {"12-intune", "", kEqual},
      {"12-intune-nodesc", "", kEqual},
      {"12-shuffled", "", {130.8128, 261.6256, 293.6648, 277.1826, 466.1638, 523.2511}},
      {"31edo", "", kThirtyOne},
      {"31edo_dos_lineends", "", kThirtyOne},
      {"ED3-17", "", kTritave},
      {"bad-extraline", "", kTritave},
      {"carlos-alpha", "", {152.3620, 261.6256, 273.6826, 286.2952, 392.4485, 449.2453}},
      {"31edo", "31edo_meantone", {131.5461, 263.0921, 275.1244, 294.2125, 440, 526.1842}},
      {"12-intune", "empty-note69-dosle", {134.3804, 268.7608, 284.7422, 301.6738, 452, 537.5216}},
      {"12-intune", "piano", kEqual},
      {"exact4", "threenote-c-100", {6.25, 100, 125, 175, 800, 1600}},
      {"exact4", "threenote-c-100-from-1", {6.25, 100, 140, 160, 800, 1600}},
      {"31edo2", "31edo2-subset", {200, 400, 418.2937, 447.3147, 668.9672, 800}},
  };
  for (const auto& [scale, map, hertz] : rows) {
    const model::Tuning tuned = tuning(scale, map);
    for (std::size_t index = 0; index < kKeys.size(); ++index) {
      const double cents =
          100 * (tuned.pitch.at(kKeys[index]).value_or(-999) - 69) - 1200 * std::log2(hertz[index] / 440);
      EXPECT_NEAR(cents, 0, 0.005) << scale << " " << map << " key " << kKeys[index];
    }
  }
}

TEST_F(Corpus, BadScalesAndMapsAreRefusedWithALineNumber) {
  const auto is_refused = [&](const char* scale, const char* map, const char* words) {
    return test::refuses([&] { tuning(scale, map); }, words);
  };
  EXPECT_TRUE(is_refused("bad-badnote", "", "bad-badnote:12: note 7 of 17"));
  EXPECT_TRUE(is_refused("bad-blanknote", "", "bad-blanknote:12: note 7 of 17"));
  EXPECT_TRUE(is_refused("bad-missingnote", "", "bad-missingnote:21: the file ends before note 17"));
  EXPECT_TRUE(is_refused("12-intune", "bad-garbage-key", "bad-garbage-key:26: "));
  EXPECT_TRUE(is_refused("12-intune", "mapping-whitekeys-from-59-a440", "is not mapped"));
}

}  // namespace
}  // namespace carillon::formats
