// Random performances. RC_PARAMS="seed=2 max_success=5000" tries others, and more.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cstdlib>
#include <set>

#include "model/patch_rows.h"
#include "rig/rig.h"
#include "support/signal.h"

namespace carillon::test {
namespace {

/// Each deed is one number, whose digits in various bases say what is done.
using Deeds = std::vector<std::uint64_t>;

class Performance {
 public:
  Performance(const Deeds& deeds, int period) : rig(patch(0), {.period = period}) {
    rig.scene.programs.edit([&](auto& programs) {
      for (int program = 0; program < 3; ++program)
        programs.push_back({{}, program, "", patch_of(patch(program))});
    });
    rig.commit();
    for (const std::uint64_t deed : deeds) {
      digits_ = deed * 0x9E3779B97F4A7C15U >> 8;
      (pick(3) == 0 ? edit() : play());
      if (pick(2) == 0) sound += rig.run_frames(pick(150));
    }
    // Only what the players hold is let go, each with its own message.
    for (const auto& [device, status, number] : down_) send(device, status, number, 0);
    sound += rig.run(0.1);
  }

  Rig rig;
  Recording sound;

 private:
  static SettingList patch(int kind) {
    return soft_sine() + SettingList{{"polyphony/max_voices", 2 + 9 * kind},
                                     {"polyphony/mode", kind},
                                     {"voice/filter/enabled", kind % 2},
                                     {"voice/amp_env/release", 0.02 * kind}};
  }

  int pick(int choices) { return static_cast<int>(std::exchange(digits_, digits_ / choices) % choices); }
  std::string pick_part() {
    return rig.scene.blocks[1 + pick(static_cast<int>(rig.scene.blocks.size()) - 1)].name;
  }

  void send(int device, int status, int first, int second) {
    if (plugged_[device] == nullptr) plugged_[device] = rig.engine.add_device(std::to_string(device));
    const std::array bytes{static_cast<std::uint8_t>(status), static_cast<std::uint8_t>(first),
                           static_cast<std::uint8_t>(second)};
    plugged_[device]->live.push(rig.engine.frame(), std::span(bytes).first(1 + midi::data_bytes(bytes[0])));
  }

  void hold(int device, int status, int number, bool down) {
    send(device, status, number, down ? 100 : 0);
    if (down) down_.emplace(device, status, number);
    if (!down) down_.erase({device, status, number});
  }

  void play() {
    const int device = pick(2);
    const int channel = std::array{0, 1, 2, 15}[pick(4)];
    switch (const int kind = pick(16); kind) {
      case 0:
      case 1:
      case 2: return hold(device, 0xB0 + channel, 64 + 2 * pick(2), kind > 0);
      case 3: return send(device, 0xB0 + channel, std::array{120, 121, 123, 7}[pick(4)], 0);
      case 4: return send(device, 0xC0 + channel, pick(3), 0);
      case 5: return send(device, 0xE0 + channel, 0, pick(128));
      case 6:
        send(device, 0xB0 + channel, 101, 0);
        send(device, 0xB0 + channel, 100, 6);
        return send(device, 0xB0 + channel, 6, std::array{0, 1, 15}[pick(3)]);
      default: return hold(device, 0x90 + channel, 58 + pick(5), kind > 9);
    }
  }

  void edit() {
    model::Scene& scene = rig.scene;
    rig.engine.absorb(scene);
    const std::string part = pick_part();
    const auto set = [&](const char* path, int value) { rig.set({{"/part/" + part + "/" + path, value}}); };
    switch (pick(13)) {
      case 0: return set("polyphony/mode", pick(3));
      case 1: return set("polyphony/max_voices", 1 + pick(20));
      case 2: return set("polyphony/stealing_mode", pick(4));
      case 3: return set("mpe/zone", pick(3));
      case 4: return set("voice/oscillator1/waveform", pick(5));
      case 5: return set("level", -pick(20));
      case 6: return rig.load(patch(pick(3)), part);
      case 7: return pick(4) == 0 ? rig.engine.panic() : unplug(pick(2));
      case 8:
        if (scene.blocks.size() < 5) rig.add_part("part" + std::to_string(++parts_), patch(pick(3)), pick(3));
        break;
      case 9:
        if (scene.blocks.size() > 2) remove(part);
        break;
      case 10:
        scene.routes.edit([&](auto& routes) {
          routes.push_back(
              {.part = part, .channel = pick(3), .note_low = 58 + pick(4), .transpose = pick(3)});
        });
        break;
      default:
        scene.routes.edit(
            [&](auto& routes) { routes.erase(routes.begin(), routes.begin() + routes.size() / 2); });
    }
    rig.commit({.release_removed_parts = pick(2) == 0});
  }

  void unplug(int device) {
    rig.engine.remove_device(std::to_string(device));
    plugged_[device] = nullptr;
    std::erase_if(down_, [&](const auto& each) { return std::get<0>(each) == device; });
  }

  void remove(const std::string& part) {
    model::Scene& scene = rig.scene;
    const model::BlockId id = scene.find(part)->id;
    scene.routes.edit(
        [&](auto& all) { std::erase_if(all, [&](const auto& route) { return route.part == part; }); });
    scene.connections.edit(
        [&](auto& all) { std::erase_if(all, [&](const auto& wire) { return wire.from.block == id; }); });
    std::erase_if(scene.blocks, [&](const model::Block& block) { return block.id == id; });
  }

  std::uint64_t digits_ = 0;
  int parts_ = 0;
  std::array<std::shared_ptr<midi::DeviceQueue>, 2> plugged_;
  std::set<std::tuple<int, int, int>>
      down_;  ///< Keys and pedals: the device, the status byte and the number.
};

template <class Property>
void check_performances(const Property& property) {
  setenv("RC_PARAMS", "seed=1 max_success=150", 0);
  EXPECT_TRUE(rc::check([&] {
    property(*rc::gen::scale(
        4, rc::gen::container<Deeds>(rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>()))));
  }));
}

TEST(AnyPerformance, EndsInSilenceOnceEveryKeyAndPedalIsUp) {
  check_performances([](const Deeds& deeds) {
    Performance performance(deeds, 64);
    const engine::Statistics counts = performance.rig.engine.statistics();
    RC_ASSERT(counts.held_notes == 0);
    RC_ASSERT(counts.voices == 0);
    RC_ASSERT(counts.block_resets == 0U);
    RC_ASSERT(peak(performance.rig.run_frames(64).left) == 0);
  });
}

TEST(AnyPerformance, SoundsTheSameAtAnyPeriod) {
  check_performances([](const Deeds& deeds) {
    const int period = *rc::gen::inRange(1, 100);
    RC_ASSERT(largest_difference(Performance(deeds, period).sound.left, Performance(deeds, 1024).sound.left) <
              from_db(-80));
  });
}

}  // namespace
}  // namespace carillon::test
