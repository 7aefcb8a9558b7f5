#include "engine/listening.h"
#include "engine/reference_voice.h"
#include "library/library.h"

namespace carillon::test {
namespace {

constexpr std::array kChord{36, 48, 55, 64, 71, 74};
constexpr int kReleaseFrame = 72000;

std::unique_ptr<Rig> rig_with(const std::string& patch, const RigOptions& options) {
  const library::Library files({}, {});
  auto rig = std::make_unique<Rig>(SettingList(), options);
  rig->scene.part("main").load_patch(
      files.load_patch("tests/bench/" + patch + ".json", library::Reach::any_file).patch, "");
  static std::map<std::string, engine::Assets> loaded;
  rig->assets = loaded[patch] = files.load_assets(rig->scene, loaded[patch], library::Reach::any_file);
  rig->commit();
  return rig;
}

Recording chord(Rig& rig, int stagger = 0) {
  for (const int velocity : {127, 0}) {
    for (std::size_t note = 0; note < kChord.size(); ++note)
      rig.note_on(kChord[note], velocity,
                  (velocity == 0 ? kReleaseFrame : 0) + stagger * static_cast<int>(note));
  }
  return rig.run(2);
}

double difference_db(const Recording& a, const Recording& b) {
  return to_db(std::max(largest_difference(a.left, b.left), largest_difference(a.right, b.right)));
}

class Sameness : public testing::TestWithParam<std::string> {};

TEST_P(Sameness, ThePeriodDoesNotChangeTheSound) {
  const Recording usual = chord(*rig_with(GetParam(), {}), 333);
  EXPECT_GT(peak(usual.left), 0.3);
  for (const int period : {1, 17, 1024})
    EXPECT_LT(difference_db(chord(*rig_with(GetParam(), {.period = period}), 333), usual), -80) << period;
}

TEST_P(Sameness, EverySimdTargetMatchesAPlainScalarVoice) {
  Recording reference{std::vector<float>(96000), std::vector<float>(96000)};
  const auto source = rig_with(GetParam(), {});
  for (const int key : kChord)
    add_reference_voice(*source->scene.part("main").settings, source->assets, key, kReleaseFrame, reference);
  for (const dsp::SimdTarget target : dsp::available_simd_targets()) {
    const double difference = difference_db(chord(*rig_with(GetParam(), {.simd = target})), reference);
    std::printf("%s: %.1f dBFS\n", std::string(name_of(target)).c_str(), difference);
    EXPECT_LT(difference, -80) << name_of(target);
  }
}

INSTANTIATE_TEST_SUITE_P(BenchmarkPatches, Sameness, testing::Values("analog", "wavetable"),
                         [](const auto& each) { return each.param; });

/// The order in which ids are used again depends on the period, so nothing may be heard of it.
TEST(SamenessBeyondTheBenchmarks, AStolenVoiceLeavesAloneTheCrossfadingCopyOfOneThatHadItsId) {
  const auto play_at = [](int period) {
    Rig rig(soft_sine() + SettingList{{"polyphony/max_voices", 2}, {"voice/amp_env/release", 0}},
            {.period = period});
    Recording sound;
    const auto play = [&](const char* bytes, int frames) {
      rig.play(bytes);
      sound += rig.run_frames(frames);
    };
    play("91 3E 64", 141);
    play("9F 3A 64", 37);
    play("92 3A 64", 104);
    rig.set({{"voice/oscillator1/waveform", "sawtooth"}});
    sound += rig.run_frames(30);
    play("BF 7B 00", 138);
    play("91 3C 64, 90 3C 64", 72);
    play("93 3B 64", 500);
    return sound;
  };
  EXPECT_LT(difference_db(play_at(1), play_at(1024)), -80);
}

TEST(SamenessBeyondTheBenchmarks, EveryKernelSoundsAlikeOnEveryTargetAndPeriod) {
  const SettingList moving =
      SettingList{
          {"voice/lfo/enabled", 1}, {"voice/mseg1/points", "0 0, 0.2 1"}, {"polyphony/max_voices", 20}} +
      matrix_route("lfo", "voice/pitch", 0.3) + matrix_route("mseg1", "voice/filter/cutoff", -2, 2);
  const std::vector<SettingList> patches{
      SettingList{{"voice/oscillator2/enabled", 1}} + matrix_route("lfo", "voice/oscillator2/level", 6, 3),
      {{"voice/oscillator1/waveform", "noise"},
       {"voice/filter/mode", "bandpass"},
       {"voice/filter/slope", 24}},
      {{"voice/oscillator1/warp/hard_sync", 2.5},
       {"voice/oscillator1/warp/bend", 0.3},
       {"voice/filter/mode", "notch"}},
      {{"voice/oscillator1/unison/voices", 3},
       {"voice/oscillator1/unison/stereo_spread", 1},
       {"voice/filter/mode", "ladder"},
       {"voice/filter/resonance", 0.7}},
      {{"voice/fm/enabled", 1},
       {"voice/fm/operator2/level", 2},
       {"voice/fm/operator2/feedback", 0.3},
       {"voice/filter/mode", "highpass"}},
  };
  for (std::size_t index = 0; index < patches.size(); ++index) {
    const auto play = [&](const RigOptions& options) {
      Rig rig(moving + patches[index], options);
      for (int note = 0; note < 22; ++note) rig.note_on(40 + note, 127, 211 * note);
      return rig.run(0.15);
    };
    const Recording plain = play({.simd = dsp::SimdTarget::portable});
    EXPECT_GT(peak(plain.left), 0.02);
    for (const dsp::SimdTarget target : dsp::available_simd_targets())
      EXPECT_LT(difference_db(play({.period = 17, .simd = target}), plain), -80)
          << index << " on " << name_of(target);
  }
}

}  // namespace
}  // namespace carillon::test
