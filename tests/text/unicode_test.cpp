#include "text/unicode.h"

#include <gtest/gtest.h>
#include <iconv.h>

namespace carillon::text {
namespace {

std::string saved_as(const char* encoding, std::string utf8) {
  iconv_t converter = iconv_open(encoding, "UTF-8");
  std::string bytes(4 * utf8.size() + 4, '\0');
  char* in = utf8.data();
  char* out = bytes.data();
  std::size_t in_left = utf8.size();
  std::size_t out_left = bytes.size();
  EXPECT_EQ(iconv(converter, &in, &in_left, &out, &out_left), 0U) << utf8;
  iconv_close(converter);
  return bytes.substr(0, bytes.size() - out_left);
}

Decoded decoded(const std::string& bytes) { return decode_file(bytes).value_or(Decoded{"not text"}); }

TEST(Unicode, WesternTextComesBackAsItWasTyped) {
  for (const std::string line :
       {"Flügel, Größe, „süß“", "«\u00A0été\u00A0»… créée à l’œil", "ação ¿qué? ¡ñandú!", "jäääär hääyöaie",
        "þýða óþægð þjóðfélagsfræði", "±½ °C 3 µs €", "„sehr groß“", "« un café\u00A0»", "•••••• ——————",
        "é\\n"}) {
    for (const char* encoding : {"WINDOWS-1252", "UTF-8", "UTF-16", "UTF-32"})
      EXPECT_EQ(decoded(saved_as(encoding, line + "\r\n")).utf8, line + "\n") << encoding;
  }
}

TEST(Unicode, ALatinWordLeavesTheWordsInUtf8AsTheyAre) {
  EXPECT_EQ(decoded("café \xE9t\xE9 \x80 \x81 Koń 钢琴").utf8, "café été € \u0081 Koń 钢琴");
}

TEST(Unicode, AWordInAnotherCodePageIsIllegibleAndTheRestIsNot) {
  for (const auto& [encoding, word] : std::vector<std::pair<const char*, std::string>>{{"GBK", "钢琴"},
                                                                                       {"GBK", "舞台音色2"},
                                                                                       {"BIG5", "鋼琴"},
                                                                                       {"CP932", "ピアノ"},
                                                                                       {"CP932", "ソロ"},
                                                                                       {"CP949", "피아노"},
                                                                                       {"CP1251", "Бас"},
                                                                                       {"KOI8-R", "рояль"},
                                                                                       {"CP1253", "πιάνο"}}) {
    const Decoded file = decoded(saved_as(encoding, "name \"" + word + "\""));
    EXPECT_TRUE(file.is_illegible(file.utf8)) << encoding << ": " << file.utf8;
    EXPECT_TRUE(file.utf8.starts_with("name \"") && file.utf8.ends_with('"')) << file.utf8;
    EXPECT_EQ(file.utf8.find('\\'), std::string::npos) << encoding;
  }
}

TEST(Unicode, AReplacementCharacterThatWasSavedAsSuchIsLegible) {
  const Decoded file = decoded("a\uFFFD");
  EXPECT_FALSE(file.is_illegible(file.utf8));
}

TEST(Unicode, AnyBytesBecomeOneShortLine) {
  EXPECT_EQ(one_line(std::string("a\0b\n\x1B é \xE9", 10)), "a?b?? é é");
  EXPECT_EQ(one_line("éééééééé.", 6), "é...é.");
}

TEST(Unicode, NamesFoldAlikeInAnyCaseAndWithAccentsApart) {
  EXPECT_EQ(folded("FLÜGEL"), folded("flu\u0308gel"));
  EXPECT_EQ(folded("Рояль"), folded("рояль"));
  EXPECT_NE(folded("flügel"), folded("flugel"));
  EXPECT_EQ(folded("\xFF"), "\xFF");
  EXPECT_EQ(folded(""), "");
}

}  // namespace
}  // namespace carillon::text
