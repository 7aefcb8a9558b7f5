#include <functional>
#include <random>

#include "engine/listening.h"

namespace carillon::test {
namespace {

using Deed = std::function<void(Rig&)>;

/// Does it to a sounding A2 at several points of the cycle and of the grid, and expects no step above
/// twice that of a sine of `loudest` times a full voice.
void expect_no_click(const std::string& what, const SettingList& patch, const Deed& prepare, const Deed& deed,
                     double loudest = 1) {
  for (const int frames : {2400, 2509, 2618, 2741}) {
    Rig rig(soft_sine() + patch, {.period = 17});
    prepare(rig);
    rig.note_on(45);
    Recording sound = rig.run_frames(frames);
    deed(rig);
    sound += rig.run(0.08);
    EXPECT_GT(peak(sound.left), 0.01) << what;
    const double step = std::max(largest_step(sound.left), largest_step(sound.right));
    EXPECT_LE(step, 2 * own_step(110, loudest * kFullVoice)) << what << " after " << frames;
  }
}

void expect_no_click(const std::string& what, const SettingList& patch, const Deed& deed,
                     double loudest = 1) {
  expect_no_click(
      what, patch, [](Rig&) {}, deed, loudest);
}

Deed sends(std::string_view hex) {
  return [hex](Rig& rig) { rig.play(hex); };
}
Deed sets(const SettingList& settings) {
  return [settings](Rig& rig) { rig.set(settings); };
}
Deed wires(const std::vector<std::string>& chain) {
  return [chain](Rig& rig) { rig.wire(chain); };
}

TEST(NoClick, FromMidi) {
  expect_no_click("steal", {{"polyphony/max_voices", 1}}, sends("91 2D 7F"));
  expect_no_click("retrigger", {{"voice/amp_env/sustain", 0.5}}, sends("90 2D 7F"));
  expect_no_click("soft retrigger", {}, sends("90 2D 01"));
  expect_no_click("mono", {{"polyphony/mode", "mono"}}, sends("90 28 40"));
  expect_no_click("legato to another channel", {{"polyphony/mode", "legato"}}, sends("B1 07 00, 91 28 40"));
  expect_no_click("release", {}, sends("80 2D 00"));
  expect_no_click("volume", {}, sends("B0 07 00"));
  expect_no_click("pan", {}, sends("B0 0A 00"));
  expect_no_click("bend", {}, sends("E0 00 00"));
  expect_no_click("all sound off", {}, sends("B0 78 00"));
  expect_no_click("a wheel on the level", matrix_route("mod_wheel", "voice/oscillator1/level", -20),
                  sends("B0 01 7F"));
  expect_no_click("panic", {}, [](Rig& rig) { rig.engine.panic(); });
  expect_no_click("unplugging", {}, [](Rig& rig) { rig.engine.remove_device("keys"); });
}

TEST(NoClick, FromAParameterThatJumps) {
  const SettingList filter{{"voice/filter/enabled", 1}};
  for (const Setting& jump : SettingList{{"level", -90},
                                         {"pan", 1},
                                         {"voice/pitch", -24},
                                         {"voice/oscillator1/level", -90},
                                         {"voice/oscillator1/octave", -1},
                                         {"voice/oscillator1/phase", 0.5},
                                         {"voice/oscillator1/enabled", 0},
                                         {"voice/oscillator1/waveform", "triangle"},
                                         {"voice/oscillator1/unison/voices", 2},
                                         {"voice/oscillator1/warp/bend", 0.3},
                                         {"voice/oscillator1/warp/squeeze", 0.8},
                                         {"voice/amp_env/sustain", 0},
                                         {"voice/amp_env/velocity", 0},
                                         {"voice/fm/enabled", 1},
                                         {"voice/filter/enabled", 0},
                                         {"voice/filter/cutoff", 20},
                                         {"voice/filter/drive", 3},
                                         {"voice/filter/mode", "highpass"},
                                         {"voice/filter/mode", "ladder"},
                                         {"voice/filter/slope", 24},
                                         {"polyphony/mode", "mono"}}) {
    expect_no_click(jump.path, filter, sets({jump}));
  }
  expect_no_click("filter on", {}, sets(filter));
  expect_no_click("cutoff up", filter + SettingList{{"voice/filter/cutoff", 60}},
                  sets({{"voice/filter/cutoff", 20000}}));
  expect_no_click("a new route", {}, sets(matrix_route("velocity", "level", -60)));
  expect_no_click("shorter attack", {{"voice/amp_env/attack", 1}}, sets({{"voice/amp_env/attack", 0.005}}));
  expect_no_click("attack's curve", {{"voice/amp_env/attack", 0.1}}, sets({{"voice/amp_env/curve", 1}}));
}

TEST(NoClick, FromChangesThatComeFasterThanTheirFades) {
  Rig rig(soft_sine());
  rig.note_on(45);
  Recording sound = rig.run(0.02);
  for (int change = 0; change < 200; ++change) {
    rig.set({{"voice/oscillator1/waveform", change % 2 == 0 ? "triangle" : "sine"},
             {"level", change % 3 == 0 ? -60 : 0}});
    sound += rig.run_frames(50 + change);
  }
  EXPECT_LE(largest_step(sound.left), 2 * own_step(110));
  EXPECT_LT(amplitude_at(settled(rig), 330), 1e-5) << "the last change was to a sine";
}

TEST(NoClick, FromAWavetable) {
  const Deed tables = [](Rig& rig) {
    rig.add_table("flip", sine_frames({{1, 1}, {1, -1}}));
    rig.add_table("flop", sine_frames({{1, -1}}));
    rig.set({{"voice/oscillator1/waveform", "wavetable"}, {"voice/oscillator1/table", "flip"}});
  };
  expect_no_click("position", {}, tables, sets({{"voice/oscillator1/position", 1}}));
  expect_no_click("another table", {}, tables, sets({{"voice/oscillator1/table", "flop"}}));
  expect_no_click("a new file of the same name", {}, tables, [](Rig& rig) {
    rig.add_table("flip", sine_frames({{1, -1}}));
    rig.commit();
  });
}

TEST(NoClick, FromLoadingAPatch) {
  expect_no_click("load", {}, [](Rig& rig) { rig.load({{"level", -40}}); });
  expect_no_click("many loads, each with a note", {}, [](Rig& rig) {
    for (int load = 1; load <= 12; ++load) {
      rig.scene.part("main").load_patch(patch_of(soft_sine() + SettingList{{"level", -60}}), "");
      rig.commit({.due = rig.engine.frame() + 10 * load});
      rig.note_on(20 + load, 127, 10 * load);
    }
  });
}

TEST(NoClick, FromTheGraph) {
  const Deed quieter = [](Rig& rig) {
    rig.insert(BlockType::gain, "gain");
    rig.set({{"/fx/gain/level", -30}});
  };
  expect_no_click("insert", {}, quieter);
  expect_no_click("bypass", {}, quieter, sets({{"/fx/gain/bypass", 1}}));
  expect_no_click("gain", {}, quieter, sets({{"/fx/gain/level", 0}}));
  expect_no_click("disconnect", {}, [](Rig& rig) {
    rig.scene.connections = {};
    rig.commit();
  });
  expect_no_click("remove the part", {}, [](Rig& rig) {
    rig.scene.connections = {};
    rig.scene.routes = {};
    rig.scene.blocks.pop_back();
    rig.commit();
  });
  const Deed two_effects = [](Rig& rig) {
    rig.insert(BlockType::gain, "first");
    rig.insert(BlockType::filter, "second");
    rig.commit();
  };
  expect_no_click("swap two effects", {}, two_effects, wires({"main", "second", "first", "out"}));
}

TEST(NoClick, FromASecondPanicWhileAnEffectComesBackFromTheFirst) {
  for (int frames = 100; frames < 700; frames += 20) {
    Rig rig(soft_sine(), {.period = 17});
    rig.insert(BlockType::filter, "filter");
    rig.commit();
    Recording sound;
    for (const int until_the_panic : {2400, frames}) {
      rig.note_on(45);
      sound += rig.run_frames(until_the_panic);
      rig.engine.panic();
      sound += rig.run_frames(1);
    }
    sound += rig.run(0.02);
    EXPECT_LE(largest_step(sound.left), 2 * own_step(110, kFullVoice)) << frames;
  }
}

/// Each fade is shown above on its own. Here the next deed comes in the middle of it.
/// --gtest_random_seed=N tries other orders.
TEST(NoClick, FromOneDeedOnTheHeelsOfAnother) {
  std::vector<Deed> deeds{wires({"main", "first", "second", "out"}),
                          wires({"main", "second", "first", "out"}),
                          wires({"main", "out"}),
                          [](Rig& rig) { rig.load(soft_sine()); },
                          [](Rig& rig) { rig.engine.panic(); },
                          sets({{"level", -90}}),
                          sets({{"level", 0}}),
                          sets({{"polyphony/max_voices", 1}})};
  for (const char* hex : {"90 2D 7F", "90 2D 7F", "90 2D 7F", "91 2B 7F", "92 28 20", "80 2D 00", "B0 78 00",
                          "B0 07 00", "B0 07 7F", "B0 0A 00", "B0 79 00", "E0 00 00"})
    deeds.push_back(sends(hex));
  for (const char* path : {"polyphony/mode", "voice/filter/enabled", "voice/oscillator1/enabled",
                           "/fx/first/bypass", "/fx/second/bypass"})
    deeds.insert(deeds.end(), {sets({{path, 0}}), sets({{path, 1}})});

  constexpr std::array kEffects{BlockType::gain, BlockType::limiter, BlockType::filter, BlockType::delay};
  constexpr unsigned kRounds = 300;
  unsigned heard = 0;
  for (unsigned round = 0; round < kRounds; ++round) {
    const unsigned seed = kRounds * GTEST_FLAG_GET(random_seed) + round;
    std::mt19937 random(seed);
    Rig rig(soft_sine(), {.period = 17});
    for (const char* name : {"first", "second"}) rig.insert(kEffects[random() % kEffects.size()], name);
    rig.commit();
    Recording sound;
    for (int count = 0; count < 60; ++count) {
      deeds[random() % deeds.size()](rig);
      sound += rig.run_frames(static_cast<int>(1 + random() % 300));
    }
    const double loudest = peak(sound.left);
    heard += loudest > kFullVoice / 2 ? 1 : 0;
    EXPECT_LE(largest_step(sound.left), 2 * own_step(110, std::max<double>(kFullVoice, loudest))) << seed;
  }
  EXPECT_GT(heard, kRounds / 2);
}

TEST(Overload, EveryNewNoteSoundsWithNoStepAndTailsDoNotPileUp) {
  Rig rig(soft_sine() + SettingList{{"polyphony/max_voices", 4}, {"voice/amp_env/release", 10}});
  for (int key = 36; key <= 72; ++key) {
    rig.note_on(key);
    rig.note_on(key, 0, 2000);
    const auto samples = rig.run(0.05).left;
    double steps = 0;
    for (int sounding = std::max(36, key - 3); sounding <= key; ++sounding)
      steps += own_step(key_hz(sounding));
    EXPECT_LE(largest_step(samples), 2 * steps) << key;
    EXPECT_LE(rig.engine.statistics().voices, 4);
  }
  EXPECT_EQ(rig.engine.statistics().peak_voices, 5);
  const auto last = rig.run(1).left;
  for (int key = 68; key <= 72; ++key) EXPECT_EQ(amplitude_at(last, key_hz(key)) > 0.1, key > 68) << key;
}

TEST(Overload, MoreNotesThanTheLargestLimitStayWithinItsReserve) {
  Rig rig(soft_sine() + SettingList{{"polyphony/max_voices", 512}, {"voice/amp_env/release", 10}});
  for (std::uint8_t channel = 0x90; channel < 0x9A; ++channel) {
    for (std::uint8_t key = 0; key < 60; ++key) {
      rig.queue().live.push(rig.engine.frame(), std::array<std::uint8_t, 3>{channel, key, 127});
      rig.run_frames(16);
    }
  }
  EXPECT_LE(rig.engine.statistics().peak_voices, 512 + 20);
  rig.note_on(100);
  EXPECT_NEAR(amplitude_at(settled(rig, 0.05), key_hz(100)), kFullVoice, 0.01);
  EXPECT_EQ(rig.engine.statistics().voices, 512);
  EXPECT_EQ(rig.engine.statistics().steals, 601U - 512);
}

}  // namespace
}  // namespace carillon::test
