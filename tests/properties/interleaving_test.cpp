// What holds for any performance. RC_PARAMS="seed=2 max_success=5000" tries others, and more.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cstdlib>

#include "formats/scene_json.h"
#include "properties/performance.h"
#include "support/signal.h"

namespace carillon::test {
namespace {

using control::Direction;

rc::Gen<Deed> any_deed() { return rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<Deed>())); }

template <class Property>
void check_performances(const Property& property) {
  setenv("RC_PARAMS", "seed=1 max_success=100", 0);
  EXPECT_TRUE(rc::check([&] { property(*rc::gen::scale(3, rc::gen::container<Deeds>(any_deed()))); }))
      << "To see it again: RC_PARAMS=\"seed=" << rc::detail::configuration().testParams.seed
      << " max_success=" << rc::detail::configuration().testParams.maxSuccess << '"';
}

const Recording& play_through(Performance& performance, const Deeds& deeds) {
  for (const Deed deed : deeds) performance.perform(deed);
  performance.finish();
  return performance.sound;
}

std::string text_of(OfflineServer& server) { return formats::write_scene(server.scene()); }

TEST(AnyPerformance, EndsInSilenceOnceEveryKeyAndPedalIsUp) {
  check_performances([](const Deeds& deeds) {
    Performance performance;
    play_through(performance, deeds);
    const engine::Statistics counts = performance.server.engine().statistics();
    RC_CLASSIFY(counts.notes > 0 && performance.undone > 0, "with notes and undo");
    RC_CLASSIFY(performance.heard_by_gear.find(", 9") != std::string::npos, "with notes for gear");
    for (Gear& gear : performance.gear) RC_ASSERT(gear.at_rest());
    RC_ASSERT(counts.held_notes == 0);
    RC_ASSERT(counts.voices == 0);
    RC_ASSERT(counts.block_resets == 0U);
    RC_ASSERT(peak(performance.server.run_frames(64).left) == 0);
  });
}

TEST(AnyPerformance, SoundsTheSameAtAnyPeriod) {
  check_performances([](const Deeds& deeds) {
    Performance short_periods({.period = *rc::gen::inRange(1, 100)});
    Performance long_periods({.period = 1024});
    RC_ASSERT(largest_difference(play_through(short_periods, deeds).left,
                                 play_through(long_periods, deeds).left) < from_db(-80));
  });
}

TEST(AnyPerformance, OfAnySoundIsFiniteTheSameAtAnyPeriodAndEnds) {
  check_performances([](const Deeds& deeds) {
    const Deed first = *any_deed();
    Performance short_periods({.period = *rc::gen::inRange(1, 100), .any_sound = first});
    Performance long_periods({.period = 1024, .any_sound = first});
    const Recording& sound = play_through(long_periods, deeds);
    RC_CLASSIFY(peak(sound.left) > 0.01, "heard");
    const Recording& other = play_through(short_periods, deeds);
    RC_ASSERT(largest_difference(other.left, sound.left) < from_db(-80));
    RC_ASSERT(largest_difference(other.right, sound.right) < from_db(-80));

    const auto counts = [&] { return long_periods.server.engine().statistics(); };
    for (int second = 0; second < 120 && counts().voices > 0; ++second) long_periods.server.run_frames(48000);
    RC_ASSERT(counts().voices == 0);
    RC_ASSERT(counts().block_resets == 0U);
  });
}

/// The audio thread has values of its own, which MIDI moves. They must not drift from those that are saved.
TEST(AnyPerformance, LeavesASceneThatSoundsTheSameOnceSavedAndLoaded) {
  check_performances([](const Deeds& deeds) {
    Performance performance;
    play_through(performance, deeds);
    OfflineServer restarted(text_of(performance.server), {}, 64);
    RC_ASSERT(restarted.scene() == performance.server.scene());
    // These go on from where they were.
    for (const char* setting : {"noise", "round_robin"})
      RC_PRE(text_of(restarted).find(setting) == std::string::npos);

    const auto hear_a_chord = [](OfflineServer& server) {
      server.run_frames(static_cast<int>(4096 - server.engine().frame() % 64));
      server.play("new", hex_bytes("90 3D 64, 91 3E 50"));
      return server.run_frames(1000).left;
    };
    RC_ASSERT(largest_difference(hear_a_chord(performance.server), hear_a_chord(restarted)) < from_db(-80));
  });
}

/// One for each stage at which a commit can fail: reading, applying, validating and loading its files.
const std::vector<std::string> kWrongChanges{
    "load_patch { patch { name: 'missing' } }",
    "load_scene { json: '{' }",
    "set { path: '/tempo' value { number: nan } }",
    "remove_route: 99999",
    "add_block { name: 'no/name' type: 'gain' }",
    "add_cc_map { cc: 127 path: '/tempo' }",
    R"(add_part { name: 'lost' patch { json: '{"tuning": {"scale": "missing"}}' } })"};

TEST(ARefusedCommit, ChangesNeitherTheSceneNorItsHistoryNorASample) {
  check_performances([](const Deeds& deeds) {
    Performance plain;
    Performance pestered;
    for (const Deed deed : deeds) {
      plain.perform(deed);
      pestered.perform(deed);
      if (deed % 4 != 0) continue;
      // The audio thread's reports are taken in at each request, so both get one.
      plain.server.scene();
      std::vector<std::string> changes = pestered.changes(~deed);
      changes.push_back(kWrongChanges[deed / 4 % kWrongChanges.size()]);
      RC_ASSERT(pestered.commit(changes).has_error());
    }
    RC_ASSERT(play_through(pestered, {}) == play_through(plain, {}));
    RC_ASSERT(pestered.heard_by_gear == plain.heard_by_gear);
    RC_ASSERT(pestered.server.generation() == plain.server.generation());
    for (const Direction direction : {Direction::undo, Direction::redo})
      RC_ASSERT(pestered.server.steps(direction) == plain.server.steps(direction));
    do {
      RC_ASSERT(pestered.server.scene() == plain.server.scene());
      pestered.server.ask("undo {}");
    } while (plain.server.ask("undo {}").has_committed());
  });
}

TEST(Undo, AndRedoGoThroughExactlyTheScenesThatThereWere) {
  check_performances([](const Deeds& deeds) {
    Performance performance({.midi_edits = false, .one_author = *rc::gen::arbitrary<bool>()});
    OfflineServer& server = performance.server;
    std::vector<model::Scene> scenes{server.scene()};  // By the number of steps that lead to each.
    for (const Deed deed : deeds) {
      const int undone = performance.undone;
      performance.perform(deed);
      const std::size_t steps = server.steps(Direction::undo);
      if (performance.undone != undone) RC_ASSERT(server.scene() == scenes.at(steps));
      scenes.resize(steps + server.steps(Direction::redo) + 1);
      scenes[steps] = server.scene();
    }
    for (const char* request : {"undo {}", "redo {}"}) {
      while (server.ask(request).has_committed())
        RC_ASSERT(server.scene() == scenes.at(server.steps(Direction::undo)));
    }
    RC_ASSERT(server.scene() == scenes.back());
  });
}

TEST(Undo, OfACommitRestoresExactlyWhatMidiHadMadeOfTheScene) {
  check_performances([](const Deeds& deeds) {
    Performance performance;
    OfflineServer& server = performance.server;
    for (const Deed deed : deeds) {
      performance.perform(deed);
      if (deed % 4 != 0) continue;
      const model::Scene before = server.scene();
      performance.commit(performance.changes(~deed));
      const model::Scene after = server.scene();
      if (after == before) continue;
      RC_ASSERT(server.ask("undo {}").has_committed());
      RC_ASSERT(server.scene() == before);
      RC_ASSERT(server.ask("redo {}").has_committed());
      RC_ASSERT(server.scene() == after);
    }
  });
}

}  // namespace
}  // namespace carillon::test
