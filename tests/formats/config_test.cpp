#include "formats/config.h"

#include "model/refusal.h"

namespace carillon::formats {
namespace {

testing::AssertionResult config_is_refused(const std::string& text, const std::string& words) {
  return test::refuses([&] { read_config(text, "box.toml"); }, words);
}

TEST(Config, AnotherCodePageDoesInACommentButNotInAValue) {
  const std::string gbk = "\xB8\xD6\xC7\xD9\xC2\x85";
  EXPECT_EQ(read_config("# " + gbk + "\njack.name = 'Fl\xFCgel' # " + gbk, "box.toml").jack_name, "Flügel");
  EXPECT_TRUE(config_is_refused("[folders]\nstate = '" + gbk + "'",
                                "box.toml:2: folders.state: the text is in neither Unicode nor a Western"));
  EXPECT_TRUE(config_is_refused("jack.connect_to = [\"\x83\x5C\x83\x8D\"]", "save the file as UTF-8"));
}

TEST(Config, WhatIsAmbiguousIsRefusedWithItsLine) {
  EXPECT_TRUE(config_is_refused("[engine]\nthreads = '2'",
                                "box.toml:2: engine.threads: the value must be a whole number from 0 to 32, "
                                "without quotes"));
  EXPECT_TRUE(config_is_refused("[engine]\nthreads = 2,0", "box.toml:2: "));
  EXPECT_TRUE(config_is_refused("[engine]\nthreads = 1\nthreads = 2", "box.toml:3: "));
}

TEST(Config, ASyntaxErrorIsOneLineWhateverItQuotes) {
  EXPECT_TRUE(config_is_refused("a = i\nb = 1", "saw 'i?'"));
}

TEST(Config, TextThatTheSystemWouldCutShortIsRefused) {
  for (const std::string key : {"jack.name", "network.listen", "folders.state", "access.hosts"})
    EXPECT_TRUE(config_is_refused(key + R"( = "::\u0000a")", key + ": the text holds a zero byte"));
}

TEST(Config, AKeyThatNestsWithoutEndIsRefused) {
  std::string key;
  for (int level = 0; level < 300'000; ++level) key += "a.";
  EXPECT_TRUE(config_is_refused(key + "b = 1", "box.toml: a config holds at most 16384 full stops"));
  EXPECT_TRUE(config_is_refused(key.substr(0, 2UL * 16384) + "b = 1", "there is no section \"a\""));
}

}  // namespace
}  // namespace carillon::formats
