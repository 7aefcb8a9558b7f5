// Effects in the graph, where they sleep, wake, are hushed and change places at any frame of a period.
// --gtest_random_seed=N tries other deeds.
#include <random>

#include "engine/listening.h"
#include "support/effect_types.h"

namespace carillon::test {
namespace {

/// Short notes through the effect and a fader, with something done every few milliseconds.
class Fidget {
 public:
  Fidget(model::BlockType type, int period, unsigned seed)
      : rig_(bare("sine"), {.period = period}), knobs_(model::table_of(type).parameters()), random_(seed) {
    rig_.insert(type, "effect");
    rig_.insert(model::BlockType::gain, "fader");
    rig_.scene.cc_maps.edit([&](auto& maps) { maps.push_back({.cc = 20, .path = any_knob()}); });
    rig_.commit();
  }

  Recording play() {
    Recording sound;
    for (int deed = 0; deed < 60; ++deed) {
      do_something();
      sound += rig_.run_frames(pick(pick(8) == 0 ? 2000 : 200));
    }
    return sound;
  }

 private:
  int pick(std::size_t choices) { return static_cast<int>(random_() % choices); }
  std::string any_knob() { return "/fx/effect/" + knobs_[pick(knobs_.size())].path; }

  void do_something() {
    switch (pick(10)) {
      case 0: return rig_.engine.panic();
      case 1: std::swap(chain_[1], chain_[2]); return rig_.wire(chain_);
      case 2: return rig_.play(pick(2) == 0 ? "B0 14 00" : "B0 14 7F");
      case 3: return rig_.set({{"/tempo", 60 + pick(340)}});
      case 4:
      case 5: {
        const std::string path = "/norm" + any_knob();
        return rig_.set({{path, pick(5) / 4.0}});
      }
      case 6:
      case 7: return rig_.note_on(69);
      default: return rig_.note_on(69, 0);
    }
  }

  Rig rig_;
  std::span<const model::Parameter> knobs_;
  std::mt19937 random_;
  std::vector<std::string> chain_{"main", "effect", "fader", "out"};
};

class EffectInTheGraph : public testing::TestWithParam<model::BlockType> {};

INSTANTIATE_TEST_SUITE_P(, EffectInTheGraph, testing::ValuesIn(effect_types()),
                         testing::PrintToStringParamName());

TEST_P(EffectInTheGraph, SoundsTheSameAtAnyPeriodWhateverIsDoneAsItSleepsAndWakes) {
  constexpr unsigned kRounds = 50;
  double loudest = 0;
  for (unsigned round = 0; round < kRounds; ++round) {
    const unsigned seed = kRounds * GTEST_FLAG_GET(random_seed) + round;
    const Recording sound = Fidget(GetParam(), 1024, seed).play();
    loudest = std::max(loudest, peak(sound.left));
    EXPECT_LT(to_db(largest_difference(Fidget(GetParam(), 7, seed).play().left, sound.left)), -80) << seed;
  }
  EXPECT_GT(loudest, 0.1);
}

}  // namespace
}  // namespace carillon::test
