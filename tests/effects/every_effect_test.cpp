// What holds for every effect. A new one is tested here as soon as it has a block type.
#include <gtest/gtest.h>

#include <random>

#include "effects/pedal.h"

namespace carillon::test {
namespace {

using model::BlockType;
using model::Parameter;

class EveryEffect : public testing::TestWithParam<BlockType> {
 protected:
  /// All but bypass, which is the graph's.
  static std::span<const Parameter> knobs() { return model::table_of(GetParam()).parameters().subspan(1); }

  static void turn_at_random(Pedal& pedal, std::mt19937& random) {
    const Parameter& knob = knobs()[random() % knobs().size()];
    // Two turns in three go to an end of the range.
    const float position = std::clamp(static_cast<float>(random() % 3000) / 1000 - 1, 0.0F, 1.0F);
    pedal.set(knob.path, model::from_fader(knob, position));
  }
};

INSTANTIATE_TEST_SUITE_P(, EveryEffect, testing::ValuesIn(effect_types()), testing::PrintToStringParamName());

Sound part_of(const std::vector<float>& samples, std::size_t first, std::size_t frames) {
  const Samples part = Samples(samples).subspan(first, frames);
  return Sound::mono({part.begin(), part.end()});
}

TEST_P(EveryEffect, NoJumpOfAParameterMakesAStepAboveTwiceTheSinesOwn) {
  constexpr std::size_t kSettle = 20011;
  std::vector<float> tone = sine(110, 0.25, 3 * kSettle);
  for (int i = 0; i < 960; ++i) tone[i] *= i / 960.0F;
  const double dry_step = largest_step(tone);

  for (const Parameter& knob : knobs()) {
    for (const auto& [from, to] :
         {std::pair(knob.range.min, knob.range.max), {knob.range.max, knob.range.min}}) {
      const auto render = [&](float first, float then) {
        Pedal pedal(GetParam(), {{knob.path, first}});
        Sound sound = pedal.play(part_of(tone, 0, kSettle));
        pedal.set(knob.path, then);
        sound.append(pedal.play(part_of(tone, kSettle, 2 * kSettle)));
        return sound.largest_step();
      };
      // Where a setting makes the sine louder, its own step is the louder sine's.
      const double own_step = std::max({dry_step, render(from, from), render(to, to)});
      EXPECT_LE(render(from, to), 2 * own_step) << knob.path << " from " << from << " to " << to;
    }
  }
}

TEST_P(EveryEffect, GivesTheSameSamplesHoweverTimeIsCut) {
  const auto render = [](int period) {
    Pedal pedal(GetParam());
    pedal.period = period;
    std::mt19937 random(7);
    Sound sound;
    for (int turn = 0; turn < 40; ++turn) {
      sound.append(pedal.play(Sound::noise(300 + random() % 900, 1)));
      turn_at_random(pedal, random);
    }
    return sound;
  };
  const Sound whole = render(256);
  EXPECT_GT(whole.peak(), 0.1);
  for (const int period : {1, 17, 64}) EXPECT_EQ(render(period).distance_to(whole), 0) << period;
}

TEST_P(EveryEffect, ItsTailReachesExactZeroAndSleepingChangesNoSample) {
  const auto render = [](bool may_sleep) {
    Pedal pedal(GetParam(), {}, 22050);
    pedal.may_sleep = may_sleep;
    pedal.period = may_sleep ? 100 : 256;
    Sound sound = pedal.play(Sound::noise(1000, 1));
    sound.append(pedal.play(Sound::silence(std::size_t{8} * 22050)));
    EXPECT_TRUE(pedal.quiet());
    EXPECT_EQ(pedal.play(Sound::silence(5000)).peak(), 0);
    sound.append(pedal.play(Sound::noise(12000, 1)));
    return sound;
  };
  const Sound awake = render(false);
  EXPECT_TRUE(no_subnormal(awake.left) && no_subnormal(awake.right));
  EXPECT_EQ(render(true).distance_to(awake), 0);
}

TEST_P(EveryEffect, AResetForgetsEvenANumberThatWasNotFinite) {
  Pedal pedal(GetParam());
  pedal.play(Sound::mono(std::vector(30000, std::numeric_limits<float>::quiet_NaN())));
  pedal.reset();
  EXPECT_TRUE(pedal.quiet());

  Pedal fresh(GetParam());
  fresh.play(Sound::silence(30000));
  EXPECT_EQ(pedal.play(Sound::noise(30000, 1)).distance_to(fresh.play(Sound::noise(30000, 1))), 0);
}

TEST_P(EveryEffect, StaysFiniteUnderWildSettingsAndIsItselfAfterwards) {
  for (const int rate : {22050, 44100, 192000}) {
    Pedal pedal(GetParam(), {}, rate);
    std::mt19937 random(rate);
    for (int turn = 0; turn < 400; ++turn) {
      turn_at_random(pedal, random);
      pedal.tempo = turn % 2 == 0 ? 20 : 400;
      const Sound out = pedal.play(Sound::noise(1 + random() % 500, turn % 50 == 0 ? 1000 : 1));
      ASSERT_TRUE(out.finite()) << rate << " Hz, turn " << turn;
    }

    for (const Parameter& knob : knobs()) pedal.set(knob.path, knob.initial);
    for (int second = 0; second < 15 && (second == 0 || !pedal.quiet()); ++second) {
      pedal.play(Sound::silence(rate));
    }
    EXPECT_TRUE(pedal.quiet()) << rate;
    const Sound probe = Sound::noise(rate / 2, 0.25);
    const double usual_rms = rms(Pedal(GetParam(), {}, rate).play(probe).left);
    EXPECT_NEAR(to_db(rms(pedal.play(probe).left) / usual_rms), 0, 0.5) << rate;
  }
}

class MixedEffect : public EveryEffect {};

INSTANTIATE_TEST_SUITE_P(, MixedEffect,
                         testing::Values(BlockType::chorus, BlockType::delay, BlockType::reverb),
                         testing::PrintToStringParamName());

TEST_P(MixedEffect, AMixOfZeroIsExactlyDryAndHasNoTail) {
  const Sound noise = Sound::noise(4800, 1);
  Pedal pedal(GetParam());
  EXPECT_GT(pedal.play(noise).distance_to(noise), 0.01);
  pedal.set("mix", 0.0);
  pedal.play(noise);
  EXPECT_EQ(pedal.play(noise).distance_to(noise), 0);
  EXPECT_TRUE(pedal.quiet());

  pedal.set("mix", 1.0);
  EXPECT_EQ(pedal.play(Sound::silence(48000)).peak(), 0);
}

TEST_P(MixedEffect, AMixOfOneHoldsNothingOfTheDrySound) {
  const Sound out = Pedal(GetParam(), {{"mix", 1.0}}).play(Sound::impulse(24000));
  EXPECT_GE(first_sound(out.left).value_or(0), 48U);
}

}  // namespace
}  // namespace carillon::test
