// What each effect does to sound, measured against its settings.
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "effects/pedal.h"

namespace carillon::test {
namespace {

using enum model::BlockType;

double gain_db(Pedal pedal, double hz, int rate = 48000) {
  const Sound out = pedal.play(Sound::mono(sine(hz, 0.1, rate, rate)));
  return to_db(amplitude_at(Samples(out.left).last(rate / 2), hz, rate) / 0.1);
}

double correlation(Samples a, Samples b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / (rms(a) * rms(b) * a.size());
}

TEST(GainBlock, ScalesByItsDecibelsAndIsSilentAtTheBottom) {
  EXPECT_NEAR(gain_db(Pedal(gain, {{"level", -12.0}}), 1000), -12, 0.001);
  EXPECT_EQ(Pedal(gain, {{"level", -96.0}}).play(Sound::noise(100, 1)).peak(), 0);
}

TEST(FilterBlock, IsThreeDecibelsDownWithinTwoPercentOfItsCutoff) {
  for (const int rate : {44100, 96000}) {
    for (const double cutoff : {50.0, 1000.0, 15000.0}) {
      for (const auto& [mode, outward] : {std::pair("lowpass", 1.02), {"highpass", 0.98}}) {
        const Pedal::Knobs knobs{{"mode", mode}, {"cutoff", cutoff}};
        EXPECT_GT(gain_db(Pedal(filter, knobs, rate), cutoff / outward, rate), -3.01) << mode << cutoff;
        EXPECT_LT(gain_db(Pedal(filter, knobs, rate), cutoff * outward, rate), -3.01) << mode << cutoff;
      }
    }
  }
}

TEST(FilterBlock, PassesRejectsOrRingsAtItsCutoff) {
  EXPECT_NEAR(gain_db(Pedal(filter, {{"mode", "bandpass"}, {"cutoff", 1000.0}}), 1000), 0, 0.01);
  EXPECT_LT(gain_db(Pedal(filter, {{"mode", "bandpass"}, {"cutoff", 1000.0}}), 100), -15);
  EXPECT_LT(gain_db(Pedal(filter, {{"mode", "notch"}, {"cutoff", 1000.0}}), 1000), -60);
  EXPECT_GT(gain_db(Pedal(filter, {{"resonance", 1.0}, {"cutoff", 1000.0}}), 1000), 30);
}

TEST(Chorus, ItsTapsSwayAcrossOneToTwentyMilliseconds) {
  Pedal pedal(chorus, {{"mix", 1.0}, {"depth", 1.0}, {"delay", 0.0105}, {"rate", 1.0}});
  std::size_t earliest = 1200;
  std::size_t latest = 0;
  for (int click = 0; click < 200; ++click) {
    const Sound out = pedal.play(Sound::impulse(1200));
    earliest = std::min(earliest, first_sound(out.left).value_or(0));
    latest = std::max(latest, last_sound(out.left).value_or(1200));
  }
  // The cubic reaches two frames either way.
  EXPECT_NEAR(earliest, 48, 2);
  EXPECT_NEAR(latest, 960, 2);
}

TEST(Chorus, MakesAMonoSoundWideAndAddsNoGrit) {
  const Sound wide = Pedal(chorus, {{"mix", 1.0}}).play(Sound::mono(Sound::noise(48000, 1).left));
  EXPECT_LT(correlation(wide.left, wide.right), 0.3);

  const Sound tone = Pedal(chorus, {{"mix", 1.0}}).play(Sound::mono(sine(1000, 0.5, 48000)));
  const Samples steady = Samples(tone.left).last(4800);
  EXPECT_LT(to_db(strongest_non_harmonic(steady, 1000).amplitude / 0.5), -80);
}

TEST(Delay, EchoesWithinAFrameOfItsTime) {
  for (const int rate : {22050, 48000, 192000}) {
    for (const double seconds : {0.002, 0.3333, 8.0}) {
      Pedal pedal(delay, {{"mix", 1.0}, {"time", seconds}, {"feedback", 0.0}}, rate);
      const Sound out = pedal.play(Sound::impulse(seconds * rate + 100));
      EXPECT_NEAR(first_sound(out.left).value_or(0), seconds * rate, 1);
      EXPECT_EQ(out.peak(), 1);
    }
  }
}

TEST(Delay, FollowsTheTempoWhenSyncedAndHalvesWhatDoesNotFit) {
  Pedal pedal(delay, {{"mix", 1.0}, {"tempo_sync", 1.0}, {"beats", 0.5}, {"feedback", 0.0}});
  EXPECT_EQ(first_sound(pedal.play(Sound::impulse(24000)).left), 12000U);
  pedal.tempo = 90;
  EXPECT_EQ(first_sound(pedal.play(Sound::impulse(24000)).left), 16000U);
  pedal.set("beats", 15.0);
  EXPECT_EQ(first_sound(pedal.play(Sound::impulse(250000)).left), 240000U);
}

TEST(Delay, PingPongAlternatesAndEachEchoIsQuieterAndDuller) {
  Pedal pedal(delay,
              {{"mix", 1.0}, {"mode", "ping_pong"}, {"time", 0.1}, {"feedback", 0.5}, {"cutoff", 2000.0}});
  const Sound out = pedal.play(Sound::impulse(24000));
  const auto echo = [](Samples side, int number) { return side.subspan(number * 4800 - 2400, 4800); };
  EXPECT_EQ(peak(echo(out.right, 1)) + peak(echo(out.left, 2)) + peak(echo(out.right, 3)), 0);

  const auto loss_db = [&](double hz) {
    return to_db(amplitude_at(echo(out.right, 2), hz) / amplitude_at(echo(out.left, 1), hz));
  };
  EXPECT_NEAR(loss_db(100), -6, 0.1);
  EXPECT_NEAR(loss_db(2000), -9, 0.1);
}

TEST(Delay, ALongerTimeDoesNotBringBackAnEchoThatHasEnded) {
  Pedal pedal(delay, {{"time", 0.01}, {"feedback", 0.0}});
  pedal.play(Sound::impulse(4800));
  pedal.set("time", 0.5);
  EXPECT_EQ(pedal.play(Sound::silence(48000)).peak(), 0);
}

/// Schroeder's method, in the octave about `hz`: twice the time that the energy still to come takes to fall
/// from -5 to -35 dB.
double decay_seconds(Pedal pedal, double hz, double seconds, int rate = 48000) {
  Sound tail = pedal.play(Sound::impulse(seconds * rate));
  for (int pass = 0; pass < 4; ++pass) {
    tail = Pedal(filter, {{"mode", "bandpass"}, {"cutoff", hz}, {"resonance", 0.3}}, rate).play(tail);
  }
  std::vector<float> to_come(tail.left.size());
  double energy = 0;
  for (std::size_t i = to_come.size(); i-- > 0;) {
    energy += tail.left[i] * tail.left[i] + tail.right[i] * tail.right[i];
    to_come[i] = std::sqrt(energy);
  }
  const auto frame_at = [&](double db) { return last_sound(to_come, to_come[0] * from_db(db)).value_or(0); };
  return 2.0 * (frame_at(-35) - frame_at(-5)) / rate;
}

TEST(Reverb, DecaysWithinFifteenPercentOfItsSetting) {
  for (const char* mode : {"plate", "hall"}) {
    for (const double decay : {0.2, 0.5, 2.0, 10.0}) {
      for (const double size : {0.0, 0.5, 1.0}) {
        Pedal pedal(reverb, {{"mix", 1.0}, {"mode", mode}, {"decay", decay}, {"size", size}});
        EXPECT_NEAR(decay_seconds(std::move(pedal), 1000, decay + 0.2) / decay, 1, 0.15)
            << mode << ", " << decay << " s, size " << size;
      }
    }
  }
}

TEST(Reverb, DampingHalvesTheDecayAtTheStatedFrequencyAtAnyRate) {
  for (const int rate : {44100, 192000}) {
    const auto measure = [&](double damping) {
      Pedal pedal(reverb, {{"mix", 1.0}, {"decay", 2.0}, {"damping", damping}}, rate);
      return decay_seconds(std::move(pedal), 6000, 2, rate);
    };
    EXPECT_NEAR(measure(0), 2, 0.3) << rate;
    EXPECT_NEAR(measure(0.5), 1, 0.2) << rate;
  }
}

TEST(Reverb, IsAboutAsLoudAsItsInputWhateverTheDecay) {
  for (const double decay : {0.2, 1.0, 4.0}) {
    const Sound noise = Sound::noise(96000, 0.25);
    const Sound out = Pedal(reverb, {{"mix", 1.0}, {"decay", decay}, {"damping", 0.0}}).play(noise);
    EXPECT_NEAR(to_db(rms(Samples(out.left).last(24000)) / rms(noise.left)), 0, 3) << decay;
  }
}

TEST(Reverb, ItsTailIsWideAndAsDenseAsNoise) {
  for (const auto& [mode, from_frame] : {std::pair("plate", 3000), {"hall", 7200}}) {
    const Sound out = Pedal(reverb, {{"mix", 1.0}, {"mode", mode}}).play(Sound::impulse(48000));
    EXPECT_NEAR(correlation(out.left, out.right), 0, 0.2) << mode;

    // Of Gaussian noise, 32% of the samples lie beyond one standard deviation; of separate echoes, far fewer.
    const Samples early = Samples(out.left).subspan(from_frame, 2400);
    const auto beyond =
        std::ranges::count_if(early, [limit = rms(early)](float x) { return std::abs(x) > limit; });
    EXPECT_NEAR(beyond / 2400.0, 0.32, 0.05) << mode;
  }
  const Sound mono = Pedal(reverb, {{"mix", 1.0}, {"width", 0.0}}).play(Sound::impulse(9600));
  EXPECT_EQ(mono.left, mono.right);
}

TEST(Reverb, PreDelayPutsOffTheFirstReflection) {
  const auto onset = [](double seconds) {
    const Sound out = Pedal(reverb, {{"mix", 1.0}, {"pre_delay", seconds}}).play(Sound::impulse(24000));
    return first_sound(out.left, 1e-4).value_or(0);
  };
  EXPECT_NEAR(onset(0.25) - onset(0), 12000, 20);
}

TEST(Limiter, NoSampleIsEverAboveTheCeiling) {
  for (const int rate : {22050, 48000, 192000}) {
    for (const double ceiling : {0.0, -1.0, -60.0}) {
      for (const double release : {0.005, 2.0}) {
        Pedal pedal(limiter, {{"ceiling", ceiling}, {"release", release}}, rate);
        Sound out = pedal.play(Sound::mono(sine(30, 4, rate / 10, rate)));
        for (const float amplitude : {1.0F, 0.0F, 1000.0F, 0.5F, 1e30F, 2.0F}) {
          out.append(pedal.play(Sound::noise(rate / 30, amplitude)));
          out.append(pedal.play(Sound::impulse(rate / 30)));
        }
        EXPECT_LE(out.peak(), from_db(ceiling));
        EXPECT_NEAR(to_db(out.peak()), ceiling, 0.01);
      }
    }
  }
}

TEST(Limiter, BelowTheCeilingItOnlyDelaysByItsLatencyOfAtMostTwoMilliseconds) {
  for (const int rate : {22050, 48000, 192000}) {
    Pedal pedal(limiter, {}, rate);
    const std::size_t latency = pedal.latency_frames();
    EXPECT_LE(latency, rate * 0.002);
    const Sound noise = Sound::noise(2000, 0.8F);
    const Sound out = pedal.play(noise);
    EXPECT_EQ(
        largest_difference(Samples(out.left).subspan(latency), Samples(noise.left).first(2000 - latency)), 0);
  }
}

TEST(Limiter, TurnsALoudBassNoteDownWithoutDistortionAndThenRecovers) {
  Pedal pedal(limiter);
  const Sound loud = pedal.play(Sound::mono(sine(41, 4, 48000)));
  const Samples steady = Samples(loud.left).last(24000);
  EXPECT_LT(to_db(amplitude_at(steady, 3 * 41) / amplitude_at(steady, 41)), -80);

  const Sound soft = pedal.play(Sound::mono(sine(1000, 0.1, 48000)));
  EXPECT_NEAR(to_db(peak(Samples(soft.left).last(4800)) / 0.1), 0, 0.01);
}

}  // namespace
}  // namespace carillon::test
