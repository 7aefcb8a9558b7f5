#include "allocator/player.h"

namespace carillon::engine {
namespace {

TEST(Mono, PriorityChoosesAmongTheKeysThatAreDown) {
  for (const auto& [priority, first, then] :
       {std::tuple(NotePriority::last, 3, 5), {NotePriority::low, 1, 3}, {NotePriority::high, 5, 3}}) {
    Player player({.mode = VoiceMode::mono, .priority = priority});
    player.play("90 01 64, 90 05 64, 90 03 64");
    EXPECT_THAT(player.held_keys(), ElementsAre(first));
    player.play("80 0" + std::to_string(first) + " 00");
    EXPECT_THAT(player.held_keys(), ElementsAre(then));
    EXPECT_EQ(player.voices.size(), 1U);
  }
}

TEST(Mono, AttacksEachNoteAndAlwaysGlides) {
  Player player({.mode = VoiceMode::mono});
  player.play("90 30 64, 90 3C 64, 80 30 00, 80 3C 00");
  EXPECT_EQ(player.voice_of(60).attacks, 2);
  player.wait();
  player.play("90 40 64");
  EXPECT_EQ(player.voice_of(64).strike.glide_from, 60);
}

TEST(Legato, NeitherAttacksWhileAKeyIsDownNorGlidesWhenNoneIs) {
  Player player({.mode = VoiceMode::legato});
  player.play("90 30 64, 90 3C 64");
  EXPECT_EQ(player.voice_of(60).attacks, 1);
  EXPECT_EQ(player.voice_of(60).strike.glide_from, 48);
  player.play("80 30 00, 80 3C 00, 90 40 64");
  EXPECT_EQ(player.voice_of(64).attacks, 2);
  EXPECT_EQ(player.voice_of(64).strike.glide_from, std::nullopt);
}

TEST(Mono, ThePedalHoldsTheLastNote) {
  Player player({.mode = VoiceMode::mono});
  player.play("B0 40 7F, 90 30 64, 80 30 00, 90 3C 64, 80 3C 00");
  EXPECT_THAT(player.held_keys(), ElementsAre(60));
  player.play("B0 40 00");
  EXPECT_THAT(player.held_keys(), IsEmpty());
}

TEST(Mono, ChangingModeUnderHeldKeysLeavesNoneStuck) {
  for (const auto& [before, after] :
       {std::pair(VoiceMode::poly, VoiceMode::mono), {VoiceMode::legato, VoiceMode::poly}}) {
    Player player({.mode = before});
    player.play("90 30 64, 90 34 64, B0 40 7F");
    player.allocator.set_polyphony({.mode = after});
    player.play("90 37 64, 80 34 00, 80 37 00, 80 30 00, B0 40 00");
    EXPECT_THAT(player.held_keys(), IsEmpty());
    EXPECT_EQ(player.allocator.held(), 0);
  }
}

}  // namespace
}  // namespace carillon::engine
