#include "allocator/player.h"

namespace carillon::engine {
namespace {

TEST(Sustain, LiftingThePedalEndsAKeyThatWasReleasedUnderIt) {
  for (const std::string release : {"80 3C 00", "90 3C 00"}) {
    Player player;
    player.play("B0 40 7F, 90 3C 64, " + release);
    EXPECT_THAT(player.held_keys(), ElementsAre(60));
    player.play("B0 40 00");
    EXPECT_THAT(player.releasing_keys(), ElementsAre(60));
  }
}

TEST(Pedals, LiftingEitherKeepsAKeyThatWasStruckAgain) {
  for (const std::string pedal : {"B0 40", "B0 42"}) {
    Player player;
    player.play("90 3C 64, " + pedal + " 7F");
    player.play("80 3C 00, 90 3C 64, " + pedal + " 00");
    EXPECT_THAT(player.held_keys(), ElementsAre(60));
    player.play("80 3C 00");
    EXPECT_THAT(player.held_keys(), IsEmpty());
  }
}

TEST(Sustain, BelongsToItsChannel) {
  Player player;
  player.play("B1 40 7F, 90 3C 64, 80 3C 00");
  EXPECT_THAT(player.held_keys(), IsEmpty());
}

TEST(Sustain, OfAZonesMasterHoldsItsMembers) {
  Player player;
  player.play(test::kMpeOn);
  player.play("B0 40 7F, 91 3C 64, 81 3C 00");
  EXPECT_THAT(player.held_keys(), ElementsAre(60));
  player.play("B0 40 00");
  EXPECT_THAT(player.held_keys(), IsEmpty());
}

TEST(Sostenuto, HoldsOnlyTheKeysThatWereDownWhenItWasPressed) {
  Player player;
  player.play("90 30 64, B0 42 7F, 90 3C 64, B0 42 70, 80 30 00, 80 3C 00");
  EXPECT_THAT(player.held_keys(), ElementsAre(48));
  player.play("B0 42 00");
  EXPECT_THAT(player.held_keys(), IsEmpty());
}

TEST(ChannelMode, AllNotesOffLiftsTheKeysAndLeavesThePedal) {
  for (const std::string number : {"7B", "7C", "7D", "7E", "7F"}) {
    Player player;
    player.play("90 30 64, B0 " + number + " 00");
    EXPECT_THAT(player.releasing_keys(), ElementsAre(48));
    player.play("B0 40 7F, 90 3C 64, 80 3C 00, B0 " + number + " 00");
    EXPECT_THAT(player.held_keys(), ElementsAre(60));
    player.play("B0 40 00");
    EXPECT_THAT(player.releasing_keys(), ElementsAre(48, 60));
  }
}

TEST(ChannelMode, AllSoundOffFadesItsChannelWhateverHoldsIt) {
  Player player;
  player.play("90 30 64, 80 30 00, B0 40 7F, 90 3C 64, 91 40 64, B0 78 00");
  EXPECT_THAT(player.fading_keys(), ElementsAre(48, 60));
  EXPECT_THAT(player.held_keys(), ElementsAre(64));
}

TEST(ChannelMode, ResetLiftsThePedalsAndCentresTheBendButKeepsKeysAndVolume) {
  Player player;
  player.play("B0 07 50, B0 40 7F, 90 30 64, 80 30 00, 90 3C 64, E0 7F 7F, B0 79 00");
  EXPECT_THAT(player.held_keys(), ElementsAre(60));
  EXPECT_EQ(player.voice_of(60).strike.channel.bend, 0);
  EXPECT_EQ(player.voice_of(60).strike.channel.controllers[midi::cc::kVolume], 0x50);
}

TEST(Bend, ReachesTheNotesOfItsChannelPastAndFuture) {
  Player player;
  player.play("90 30 64, 80 30 00, 91 40 64, E0 00 00, 90 3C 64");
  EXPECT_EQ(player.voice_of(48).strike.channel.bend, -1);
  EXPECT_EQ(player.voice_of(60).strike.channel.bend, -1);
  EXPECT_EQ(player.voice_of(64).strike.channel.bend, 0);
}

TEST(Bend, OfAMemberChannelLeavesItsReleasedNoteAlone) {
  Player player;
  player.play(test::kMpeOn);
  player.play("91 30 64, 81 30 00, E1 7F 7F, 91 3C 64");
  EXPECT_EQ(player.voice_of(48).strike.note.bend, 0);
  EXPECT_EQ(player.voice_of(60).strike.note.bend, 1);
}

}  // namespace
}  // namespace carillon::engine
