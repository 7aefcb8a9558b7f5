#include "formats/table_file.h"

#include <sndfile.h>

#include <bit>
#include <cstdio>
#include <random>

#include "formats/bytes.h"
#include "formats/file.h"
#include "model/refusal.h"

namespace carillon::formats {
namespace {

using test::little;
using test::refuses;
using test::sweep;
using test::wav_of;

/// "256 x 64".
std::string shape(const std::string& bytes, std::size_t frame_size = 0) {
  const TableFile table = read_table_file(bytes, "t.wav", frame_size);
  return std::to_string(table.frame_size) + " x " + std::to_string(table.frames());
}

std::string loop(std::size_t start, std::size_t end) {
  return riff_chunk("smpl", std::string(28, '\0') + little(1) + std::string(12, '\0') + little(start) +
                                little(end) + std::string(8, '\0'));
}

std::string cues(const std::vector<std::size_t>& offsets) {
  std::string content = little(offsets.size());
  for (const std::size_t offset : offsets) content += std::string(20, '\0') + little(offset);
  return riff_chunk("cue ", content);
}

TEST(TableFile, EveryMarkerGivesTheFrameSizeAndIsNamedAsTheReason) {
  const std::vector<std::pair<std::string, std::string>> markers{
      {"clm", riff_chunk("clm ", "<!>0512 10000000 wavetable")},
      {"clm", riff_chunk("clm ", "<!>512 10000000")},
      {"uhWT", riff_chunk("uhWT", little(0) + little(4) + little(512) + std::string(260, '\0'))},
      {"srge", riff_chunk("srge", little(1) + little(512))},
      {"srgo", riff_chunk("srgo", little(1) + little(512))},
      {"cue", cues({0, 512, 1024, 1536})},
      {"smpl", loop(0, 511)},
  };
  for (const auto& [name, marker] : markers) {
    const TableFile table =
        read_table_file(wav_of(sweep(2048, 1), riff_chunk("odd ", "abc") + marker), "t.wav");
    EXPECT_EQ(table.frame_size, 512U) << name;
    EXPECT_NE(table.reason.find(name), std::string::npos) << table.reason;
  }
}

TEST(TableFile, AMarkerThatCannotMeanFramesIsPassedOver) {
  for (const std::string& marker :
       {riff_chunk("clm ", "<!>0000"), riff_chunk("srge", little(1) + little(1U << 30)), cues({0, 100, 5000}),
        loop(0, 8191), riff_chunk("smpl", "")}) {
    EXPECT_EQ(shape(wav_of(sweep(2048, 4), marker)), "2048 x 4");
  }
}

TEST(TableFile, AnOddChunkMayLackItsPadding) {
  EXPECT_EQ(shape(wav_of(sweep(2048, 2), "note" + little(3) + "abc")), "2048 x 2");
}

TEST(TableFile, ARecordingWithAShortLoopGivesThatCycle) {
  const auto samples = sweep(100, 50);
  const TableFile table = read_table_file(wav_of(samples, loop(1025, 1124)), "t.wav");
  EXPECT_EQ(table.samples.size(), 100U);
  EXPECT_NEAR(table.samples[0], samples[1025], 1e-4);
}

TEST(TableFile, WithNoMarkerTheLengthAndTheSpectrumTell) {
  for (const auto& [size, frames] : std::vector<std::pair<int, int>>{{2048, 1},
                                                                     {2048, 8},
                                                                     {2048, 33},
                                                                     {256, 64},
                                                                     {256, 128},
                                                                     {128, 64},
                                                                     {512, 32},
                                                                     {1024, 16},
                                                                     {1024, 5},
                                                                     {256, 3},
                                                                     {4096, 8},
                                                                     {600, 1},
                                                                     {600, 20},
                                                                     {256, 1},
                                                                     {337, 1}}) {
    EXPECT_EQ(shape(wav_of(sweep(size, frames))), std::to_string(size) + " x " + std::to_string(frames));
  }
  EXPECT_EQ(shape(read_file("tests/bench/harmonics-64.wav")), "2048 x 64");
}

TEST(TableFile, UsualFramesOfHighHarmonicsAloneAreNotTakenForShortOnes) {
  std::vector<float> fourth_harmonic;
  for (int cycle = 0; cycle < 12; ++cycle) {
    for (const float sample : sweep(512, 1)) fourth_harmonic.push_back(sample);
  }
  EXPECT_EQ(shape(wav_of(fourth_harmonic)), "2048 x 3");
}

TEST(TableFile, ALastFrameThatIsCutShortIsLeftOut) {
  for (const std::size_t missing : {1, 1024}) {
    auto samples = sweep(2048, 16);
    samples.resize(samples.size() - missing);
    EXPECT_EQ(shape(wav_of(samples)), "2048 x 15");
  }
}

TEST(TableFile, AGivenSizeOverridesTheMarker) {
  const std::string bytes = wav_of(sweep(2048, 2), riff_chunk("clm ", "<!>2048"), 3);
  EXPECT_EQ(shape(bytes), "2048 x 2");
  EXPECT_EQ(shape(bytes, 256), "256 x 16");
}

TEST(TableFile, AiffFlacAndExtensibleWavGiveTheirFirstChannel) {
  const auto samples = sweep(2048, 2);
  std::vector<float> stereo;
  for (const float sample : samples) stereo.insert(stereo.end(), {sample, -sample});
  for (const int container : {SF_FORMAT_AIFF, SF_FORMAT_FLAC, SF_FORMAT_WAVEX}) {
    std::FILE* scratch = std::tmpfile();
    SF_INFO info{.samplerate = 44100, .channels = 2, .format = container | SF_FORMAT_PCM_24};
    SNDFILE* sound = sf_open_fd(fileno(scratch), SFM_WRITE, &info, SF_FALSE);
    sf_write_float(sound, stereo.data(), std::ssize(stereo));
    sf_close(sound);
    const TableFile table =
        read_table_file(read_file("/proc/self/fd/" + std::to_string(fileno(scratch))), "t");
    std::fclose(scratch);
    EXPECT_EQ(table.frames(), 2U);
    EXPECT_NEAR(table.samples.at(2500), samples[2500], 1e-6);
  }
}

TEST(TableFile, WtIntegersAreAtHalfScaleUnlessFlagged) {
  const auto first_sample = [](std::size_t flags, const std::string& sample) {
    return read_table_file(
               "vawt" + little(2) + little(1, 2) + little(flags, 2) + sample + sample + "trailing", "t.wt")
        .samples;
  };
  EXPECT_EQ(first_sample(4, little(-8192, 2)), (std::vector{-0.5F, -0.5F}));
  EXPECT_EQ(first_sample(12, little(8192, 2)), (std::vector{0.25F, 0.25F}));
  EXPECT_EQ(first_sample(0, little(std::bit_cast<unsigned>(0.75F))), (std::vector{0.75F, 0.75F}));
}

TEST(TableFile, ComesBackTheSameFromBeingWritten) {
  const TableFile written{sweep(337, 3), 337};
  const TableFile table = read_table_file(write_table_file(written), "t.wav");
  EXPECT_EQ(table.frame_size, 337U);
  EXPECT_EQ(table.samples, written.samples);
}

TEST(TableFile, WhatCannotBePlayedIsRefusedWithTheCause) {
  EXPECT_TRUE(refuses([] { shape("just words"); }, "t.wav: this is not a WAV, AIFF, FLAC or .wt file"));
  EXPECT_TRUE(refuses([] { shape(wav_of({})); }, "no samples"));
  EXPECT_TRUE(refuses([] { shape(wav_of(sweep(600, 1)), 2048); }, "600 samples do not fill one frame"));
  EXPECT_TRUE(refuses([] { shape(wav_of(sweep(2048, 256)), 256); }, "at most 512 frames, not 2048",
                      ErrorCode::limit));
  EXPECT_TRUE(refuses([] { shape(wav_of(sweep(2048, 64)), 16381); }, "too long to prepare"));
  EXPECT_TRUE(refuses([] { shape(write_table_file({{0, std::nanf("")}, 2})); }, "not finite"));
}

TEST(TableFile, AnyDamageToAHeaderGivesATableOrAnError) {
  const auto samples = sweep(64, 4);
  std::mt19937 random(1);
  for (const std::string& whole : {wav_of(samples, cues({64, 128, 192}) + loop(0, 63)),
                                   "vawt" + little(64) + little(4, 2) + little(4, 2) + wav_of(samples)}) {
    for (int round = 0; round < 1000; ++round) {
      std::string bytes = whole.substr(0, whole.size() - random() % 400);
      for (int hit = 0; hit < 3; ++hit)
        bytes[4 + random() % 150 % (round % 2 == 0 ? 8 : 150)] = static_cast<char>(random());
      test::error_of([&] {
        const TableFile table = read_table_file(bytes, "t");
        EXPECT_TRUE(table.frame_size >= 2 && table.frames() >= 1 && table.frames() <= kMaxTableFrames);
      });
    }
  }
}

}  // namespace
}  // namespace carillon::formats
