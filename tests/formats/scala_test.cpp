#include "formats/scala.h"

#include <cmath>

#include "model/refusal.h"

namespace carillon::formats {
namespace {

using test::refuses;

/// 0 for a silent key.
double hz(const model::Tuning& tuning, int key) {
  const auto pitch = tuning.pitch.at(key);
  return pitch ? 440 * std::exp2((*pitch - 69) / 12.0) : 0;
}

TEST(Scala, AMapOfSizeZeroAndAScaleWithCrlfAndALastCommentLoad) {
  std::string scale = "! equal.scl\r\nTwelve\r\n 12\r\n";
  for (int step = 1; step <= 12; ++step) scale += " " + std::to_string(step * 100) + ".0\r\n";
  const auto tuning = make_tuning(read_scale(scale + "! the end", "s"),
                                  read_keyboard_map("0\n21\n108\n21\n69\n440.0\n88\n", "k"));
  EXPECT_NEAR(hz(tuning, 69), 440, 1e-3);
  EXPECT_NEAR(hz(tuning, 81), 880, 1e-3);
}

TEST(Scala, APitchIsCentsWithAFullStopAndElseARatio) {
  const auto cents = read_scale(
                         "\n8 notes\n408.\n-5.0 flat\n3/2 a fifth.\n2\n1/2!low\n\t4 / 1\n8//1\n"
                         "36893488147419103232/18446744073709551616\nnot read",
                         "s")
                         .cents;
  const std::vector<double> wanted{408, -5, 701.955, 1200, -1200, 2400, 3600, 1200};
  ASSERT_EQ(cents.size(), wanted.size());
  for (std::size_t index = 0; index < wanted.size(); ++index) EXPECT_NEAR(cents[index], wanted[index], 1e-3);
}

TEST(Scala, WithNoMapDegreeZeroIsMiddleCAndThePeriodRepeats) {
  const auto tuning = make_tuning(read_scale("Tritave\n2\n5/3\n3/1\n", "s"), {});
  EXPECT_NEAR(hz(tuning, 60), 261.6256, 1e-3);
  EXPECT_NEAR(hz(tuning, 63), 261.6256 * 5, 1e-2);
  EXPECT_NEAR(hz(tuning, 59), 261.6256 * 5 / 9, 1e-3);
  EXPECT_EQ(hz(tuning, 127), 0) << "far beyond hearing";
}

TEST(Scala, AScaleOfNoNotesSoundsOnePitch) {
  EXPECT_NEAR(hz(make_tuning(read_scale("None\n0\n", "s"), {}), 10), 261.6256, 1e-3);
}

TEST(Scala, UnmappedKeysAreSilentAndKeysOutsideTheRangeStayEqualTempered) {
  const auto tuning = make_tuning({}, read_keyboard_map("4\n50\n68\n60\n60\n100\n0\n0\nx\n7\n", "k"));
  EXPECT_EQ(hz(tuning, 61), 0);
  EXPECT_NEAR(hz(tuning, 62), 149.831, 1e-3);
  EXPECT_EQ(hz(tuning, 63), 0);
  EXPECT_NEAR(hz(tuning, 64), 200, 1e-3);
  EXPECT_NEAR(hz(tuning, 69), 440, 1e-3);
}

TEST(Scala, ABadLineIsRefusedByItsNumber) {
  for (const std::string pitch : {"", "fifth", "701,955", "-3/2", "3/0", "0", "3/", "1.5/2", "1.2.3"}) {
    EXPECT_TRUE(
        refuses([&] { read_scale("! c\nName\n2\n" + pitch + "\n2/1\n", "s.scl"); }, "s.scl:4: note 1 of 2"))
        << pitch;
  }
  EXPECT_TRUE(
      refuses([] { read_scale("Name\n2\n3/2\n", "s.scl"); }, "s.scl:3: the file ends before note 2 of 2"));
  EXPECT_TRUE(refuses([] { read_keyboard_map("0\n0\n127\n60\n69\n0\n12\n", "k.kbm"); },
                      "k.kbm:6: the reference frequency"));
  EXPECT_TRUE(refuses([] { read_keyboard_map("2\n0\n127\n60\n69\n440\n12\n0\nx\n", "k.kbm"); },
                      "k.kbm:5: the reference key"));
}

}  // namespace
}  // namespace carillon::formats
