#include "net/osc/pattern.h"

#include <gtest/gtest.h>

#include "model/error.h"

namespace carillon::net::osc {
namespace {

bool matches(std::string_view pattern, std::string_view path) { return Pattern(pattern).matches(path); }

TEST(OscPattern, StarAndQuestionMarkStayWithinOneLevel) {
  EXPECT_TRUE(matches("/part/*/level", "/part/main/level"));
  EXPECT_TRUE(matches("/part/m*n*/leve?", "/part/main/level"));
  EXPECT_FALSE(matches("/part/*/level", "/part/main/voice/level"));
  EXPECT_FALSE(matches("/part?main", "/part/main"));
  EXPECT_FALSE(matches("/part/*", "/part/main/level"));
}

TEST(OscPattern, BracketsTakeRangesAndNegation) {
  EXPECT_TRUE(matches("/lfo[2-4]", "/lfo3"));
  EXPECT_FALSE(matches("/lfo[!2-4]", "/lfo3"));
  EXPECT_TRUE(matches("/lfo[!2-4]", "/lfo1"));
  EXPECT_TRUE(matches("/a[b-]c", "/a-c"));
  EXPECT_FALSE(matches("/a[!b]c", "/a/c"));
}

TEST(OscPattern, BracesTryEveryWord) {
  EXPECT_TRUE(matches("/{lead,lead2}/pan", "/lead2/pan"));
  EXPECT_TRUE(matches("/lfo{,2}/rate", "/lfo/rate"));
  EXPECT_FALSE(matches("/{lead,bass}/pan", "/pad/pan"));
}

TEST(OscPattern, TwoSlashesSpanAnyNumberOfLevels) {
  EXPECT_TRUE(matches("//cutoff", "/part/main/voice/filter/cutoff"));
  EXPECT_TRUE(matches("/part//main/pan", "/part/main/pan"));
  EXPECT_FALSE(matches("//off", "/filter/cutoff"));
  EXPECT_FALSE(matches("/part//pan", "/partner/pan"));
}

TEST(OscPattern, TheBranchIsTheWholeLevelsBeforeAnyWildcard) {
  EXPECT_EQ(Pattern("/part/m*/level").branch(), "/part");
  EXPECT_EQ(Pattern("/part/main//rate").branch(), "/part/main");
  EXPECT_EQ(Pattern("//rate").branch(), "");
}

// A matcher that backtracks would try 10^21 ways here, and never finish.
TEST(OscPattern, ManyStarsDoNotMultiplyTheWork) {
  std::string pattern = "/";
  for (std::size_t i = 0; i < kMaxWildcards; ++i) pattern += "*a";
  const std::string path = "/" + std::string(200, 'a');
  EXPECT_FALSE(matches(pattern + "b", path));
  EXPECT_TRUE(matches(pattern, path));
  EXPECT_THROW(Pattern(pattern + "*"), Error);
}

TEST(OscPattern, AnOpenBracketIsRefused) {
  EXPECT_THROW(Pattern("/a[bc"), Error);
  EXPECT_THROW(Pattern("/a{b,c"), Error);
}

}  // namespace
}  // namespace carillon::net::osc
