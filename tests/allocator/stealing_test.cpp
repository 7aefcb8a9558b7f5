#include "allocator/player.h"

namespace carillon::engine {
namespace {

TEST(Stealing, ANewNoteTakesTheOldestReleasingVoiceBeforeAnyHeldOne) {
  Player player({.max_voices = 3});
  player.play("90 01 64, 90 02 64, 90 03 64, 80 03 00, 80 02 00, 90 04 64");
  EXPECT_THAT(player.fading_keys(), ElementsAre(2));
  EXPECT_THAT(player.held_keys(), ElementsAre(1, 4));
}

TEST(Stealing, NoneDropsTheNewNote) {
  Player player({2, StealingMode::none});
  player.play("90 01 64, 90 02 64, 90 03 64, 80 03 00");
  EXPECT_THAT(player.held_keys(), ElementsAre(1, 2));
  EXPECT_EQ(player.allocator.take_steals(), 0);
}

TEST(Stealing, OldestFirstCountsFromTheLastStrike) {
  Player player({2, StealingMode::oldest_first});
  player.play("90 01 64, 90 02 64, 90 01 64, 90 03 64");
  EXPECT_THAT(player.held_keys(), ElementsAre(1, 3));
  EXPECT_EQ(player.allocator.take_steals(), 1);
}

TEST(Stealing, QuietestFirstGoesByPresentLevel) {
  Player player({3, StealingMode::quietest_first});
  player.play("90 01 64, 90 02 10, 90 03 50, 90 04 7F, 90 05 7F");
  EXPECT_THAT(player.held_keys(), ElementsAre(1, 4, 5));
}

TEST(Stealing, RoundRobinTakesTheVoicesInTurnWhateverTheirAge) {
  Player player({3, StealingMode::round_robin});
  player.play("90 01 64, 90 02 64, 90 03 64, 90 01 64, 90 04 64");
  EXPECT_THAT(player.held_keys(), ElementsAre(2, 3, 4));
  player.play("90 02 64, 90 05 64, 90 06 64, 90 07 64");
  EXPECT_THAT(player.held_keys(), ElementsAre(5, 6, 7));
}

TEST(Stealing, TheNoteOffOfAStolenNoteLeavesTheThiefAlone) {
  Player player({.max_voices = 1});
  player.play("90 01 64, 90 02 64, 80 01 00");
  EXPECT_THAT(player.held_keys(), ElementsAre(2));
}

TEST(Stealing, AFloodStaysWithinTheReserve) {
  Player player({.max_voices = 4});
  for (int key = 10; key < 80; ++key) player.play("90 " + std::to_string(key) + " 64");
  EXPECT_THAT(player.held_keys(), ElementsAre(0x76, 0x77, 0x78, 0x79));
  EXPECT_EQ(player.allocator.sounding(), voices_with_reserve(4));
}

TEST(Stealing, ALowerLimitIsReachedWithTheNextNote) {
  Player player;
  player.play("90 01 64, 90 02 64, 90 03 64");
  player.allocator.set_polyphony({.max_voices = 2});
  EXPECT_THAT(player.held_keys(), ElementsAre(1, 2, 3));
  player.play("90 04 64");
  EXPECT_THAT(player.held_keys(), ElementsAre(3, 4));
}

TEST(Retrigger, StrikingASoundingNoteReusesItsVoice) {
  Player player;
  player.play("90 3C 64, 90 3C 64, 80 3C 00, 90 3C 64");
  EXPECT_EQ(player.voices.size(), 1U);
  EXPECT_EQ(player.voice_of(60).attacks, 3);
}

TEST(Retrigger, TheSameKeyOnAnotherChannelIsAnotherNote) {
  Player player;
  player.play("90 3C 64, 91 3C 64, 80 3C 00");
  EXPECT_THAT(player.held_keys(), ElementsAre(60));
  EXPECT_THAT(player.releasing_keys(), ElementsAre(60));
}

}  // namespace
}  // namespace carillon::engine
