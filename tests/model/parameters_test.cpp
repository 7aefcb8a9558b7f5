#include <cmath>
#include <limits>

#include "model/block_type.h"
#include "model/mseg_points.h"
#include "model/number_text.h"
#include "model/patch_rows.h"
#include "model/refusal.h"
#include "model/settings.h"
#include "model/spelling.h"

namespace carillon::model {
namespace {

using test::refuses;

std::vector<const Parameter*> numeric_parameters() {
  std::vector<const ParameterTable*> tables{&global_table()};
  for (const BlockType type : block_types()) tables.push_back(&table_of(type));
  std::vector<const Parameter*> all;
  for (const ParameterTable* table : tables) {
    for (const Parameter& parameter : table->parameters()) {
      if (!parameter.is_text()) all.push_back(&parameter);
    }
  }
  return all;
}

TEST(ParameterTable, EveryDefaultIsAllowedAndEveryRowHasHelp) {
  for (const Parameter* parameter : numeric_parameters()) {
    EXPECT_EQ(constrain(*parameter, parameter->initial), parameter->initial) << parameter->path;
    EXPECT_TRUE(parameter->help.ends_with('.')) << parameter->path;
  }
}

TEST(ParameterTable, AnIdNamesTheRowThatItsSectionSays) {
  EXPECT_EQ(patch_table()[patch::oscillator(1, "position")].path, "voice/oscillator2/position");
  EXPECT_EQ(patch_table()[patch::lfo(0, "frequency")].path, "voice/lfo/frequency");
  EXPECT_EQ(patch_table()[patch::lfo_destination(5, "depth")].path, "voice/lfo2/destinations/2/depth");
  EXPECT_EQ(patch_table()[patch::envelope(patch::kPitchEnvelope, "decay")].path, "voice/pitch_env/decay");
  EXPECT_EQ(patch_table()[patch::matrix(63, "via")].path, "voice/matrix/64/via");
}

TEST(ParameterTable, TheDefaultPatchIsSixteenVoicesOfOneSawtoothThroughALowPassAt8kHz) {
  const Patch plain(patch_table());
  EXPECT_EQ(plain.label(patch::polyphony("max_voices")), "16");
  EXPECT_EQ(plain.label(patch::oscillator(0, "waveform")), "sawtooth");
  EXPECT_EQ(plain.label(patch::oscillator2("enabled")), "off");
  EXPECT_EQ(plain.label(patch::filter("mode")), "lowpass");
  EXPECT_EQ(plain.label(patch::filter("cutoff")), "8000 Hz");
  EXPECT_EQ(plain.label(patch::top("pitch_bend_range")), "2 semitones");
}

TEST(Fader, RisesFromTheBottomOfEveryRangeToTheTopAndReadsBack) {
  for (const Parameter* parameter : numeric_parameters()) {
    SCOPED_TRACE(parameter->path);
    ASSERT_EQ(from_fader(*parameter, 0), parameter->range.min);
    ASSERT_EQ(from_fader(*parameter, 1), parameter->range.max);
    for (int step = 1; step <= 10; ++step) {
      const float position = static_cast<float>(step) / 10;
      const float value = from_fader(*parameter, position);
      ASSERT_GE(value, from_fader(*parameter, position - 0.1F));
      if (parameter->kind == Kind::number) ASSERT_NEAR(to_fader(*parameter, value), position, 1e-3);
    }
  }
}

TEST(Settings, ANumberOutOfRangeIsClampedLiveAndRefusedInAFile) {
  Patch sound(patch_table());
  const ParamId cutoff = patch::filter("cutoff");
  EXPECT_TRUE(
      refuses([&] { sound.set(cutoff, 1e300, OutOfRange::refuse); }, "outside the range 20 to 20000 Hz"));
  EXPECT_TRUE(sound.is_default(cutoff));
  sound.set(cutoff, 1e300);
  EXPECT_EQ(sound.number(cutoff), 20000);
}

TEST(Settings, NanAndInfinityAreRefusedAsNumbersAndAsText) {
  Patch sound(patch_table());
  for (const Value& value :
       {Value(std::nan("")), Value(std::numeric_limits<double>::infinity()), Value("nan"), Value("-inf")}) {
    EXPECT_TRUE(refuses([&] { sound.set(patch::top("pan"), value); }, "finite"));
  }
  EXPECT_EQ(sound, Patch(patch_table()));
}

TEST(Settings, ACountIsRoundedLiveAndMustBeWholeInAFile) {
  Patch sound(patch_table());
  const ParamId copies = patch::oscillator(0, "unison/voices");
  sound.set(copies, 2.9999);
  EXPECT_EQ(sound.number(copies), 3);
  EXPECT_TRUE(refuses([&] { sound.set(copies, 2.5, OutOfRange::refuse); }, "not a whole number"));
  EXPECT_TRUE(
      refuses([&] { sound.set(patch::filter("slope"), 18.0, OutOfRange::refuse); }, "multiple of 12"));
}

TEST(Settings, AChoiceTakesItsNameInAnyCaseOrItsIndex) {
  Patch sound(patch_table());
  const ParamId waveform = patch::oscillator(0, "waveform");
  sound.set(waveform, "SQUARE");
  EXPECT_EQ(sound.get(waveform), Value("square"));
  sound.set(waveform, 0.0);
  EXPECT_EQ(sound.get(waveform), Value("sine"));
  EXPECT_TRUE(refuses([&] { sound.set(waveform, "saw"); }, R"(did you mean "sawtooth"?)"));
}

TEST(Settings, AMatrixTargetMustBeContinuous) {
  Patch sound(patch_table());
  const ParamId target = patch::matrix(0, "target");
  sound.set(target, "voice/filter/cutoff");
  EXPECT_EQ(sound.number(target), patch::filter("cutoff"));
  EXPECT_TRUE(refuses([&] { sound.set(target, "voice/filter/mode"); }, "not a continuous parameter"));
  sound.set(target, "none");
  EXPECT_TRUE(sound.is_default(target));
}

TEST(MsegPoints, HaveOneSpellingAndMustNotGoBackInTime) {
  EXPECT_EQ(points_text(parse_points(" -0 0 0,0.50  1 .3 ,")), "0 0, 0.5 1 0.3");
  EXPECT_TRUE(refuses([] { parse_points("1 0, 0.5 1"); }, "point 2: the time"));
  EXPECT_TRUE(refuses([] { parse_points("0 2"); }, "from -1 to 1"));
}

TEST(NumberText, IsTheShortestThatReadsBack) {
  EXPECT_EQ(number_text(0.01F), "0.01");
  EXPECT_EQ(widen(0.1F), 0.1);
  EXPECT_EQ(parse_number("+3"), 3);
  EXPECT_EQ(parse_number("3 Hz"), std::nullopt);
}

TEST(Spelling, QuotingLeavesOneShortLineOfUtf8) {
  EXPECT_EQ(quote("a\nb\xFF\xC3\xA9"), "\"a?b?\xC3\xA9\"");
  EXPECT_LT(quote(std::string(100'000, 'x')).size(), 130U);
  EXPECT_FALSE(is_utf8("\xC0\xAF"));
  EXPECT_FALSE(is_utf8("\xED\xA0\x80"));
}

}  // namespace
}  // namespace carillon::model
