// Each effect switched out and in again, in the whole engine, under a sine.
#include <gtest/gtest.h>

#include "factory/stage.h"
#include "model/effect_rows.h"

namespace carillon::test {
namespace {

TEST(Bypass, OfAnyEffectMakesNoStepAboveTwiceTheSinesOwnAndLeavesTheSoundDry) {
  for (const model::BlockType type : effect_types()) {
    const std::string name(model::name_of(type));
    SCOPED_TRACE(name);
    model::Scene scene = scene_through("default", {type});
    scene.part("main").load_patch(model::Patch(model::patch_table()), "");
    Stage stage(scene);
    stage.set("main", "voice/oscillator1/waveform", "sine");
    if (name == "gain") stage.set(name, "level", -20.0);
    if (name == "filter") stage.set(name, "cutoff", 100.0);
    if (name == "limiter") stage.set(name, "ceiling", -24.0);
    if (name == "reverb") stage.set(name, "decay", 0.2);
    if (name == "delay") stage.set(name, "time", 0.02);
    stage.send({0x90, 64, 127});
    stage.play(0.5);

    Sound sound = stage.play(0.01);
    for (const double seconds : {0.1013, 0.2007, 0.003, 0.002, 0.004, 0.1, 1.0}) {
      const bool bypassed = stage.scene.find(name)->settings->number(model::fx::kBypass) != 0;
      stage.set(name, "bypass", bypassed ? "off" : "on");
      sound.append(stage.play(seconds));
    }
    const Sound dry = stage.play(0.1);
    EXPECT_NEAR(dry.peak(), 0.25 * 0.7, 1e-3);  // At the default sustain level.
    EXPECT_LE(sound.largest_step(), 2 * dry.largest_step());
  }
}

}  // namespace
}  // namespace carillon::test
