// Built under ThreadSanitizer too, where a race or a use after free fails them.
#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "rig/rig.h"
#include "support/signal.h"

namespace carillon::test {
namespace {

/// Renders on one thread and plays a keyboard on another, until it is destroyed.
class Band {
 public:
  explicit Band(Rig& rig)
      : audio_([this, &rig](const std::stop_token& stop) { render(stop, rig); }),
        keyboard_([&queue = rig.queue().live](const std::stop_token& stop) { play(stop, queue); }) {}

  bool stayed_finite() const { return finite_; }

 private:
  void render(const std::stop_token& stop, Rig& rig) {
    while (!stop.stop_requested()) {
      if (!all_finite(rig.run_frames(32).left)) finite_ = false;
      std::this_thread::yield();
    }
  }
  static void play(const std::stop_token& stop, midi::EventQueue& queue) {
    for (int step = 0; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::microseconds(500))) {
      if (queue.fill() > 0) continue;
      const auto byte = [&](int modulus, int base = 0) {
        return static_cast<std::uint8_t>(base + step % modulus);
      };
      queue.push(kAtOnce, std::array<std::uint8_t, 9>{0x90, byte(7, 60), 100, 0x80, byte(5, 61), 0, 0xB0, 20,
                                                      byte(128)});
      if (++step % 16 == 0) queue.push(kAtOnce, std::array<std::uint8_t, 2>{0xC0, 0});
    }
    queue.push(kAtOnce, hex_bytes("B0 7B 00"));
  }

  std::atomic<bool> finite_{true};
  std::jthread audio_;
  std::jthread keyboard_;
};

void commit_something(Rig& rig, int step) {
  rig.engine.absorb(rig.scene);
  if (step % 500 == 0) {
    rig.add_table("wave", sine(1 + step % 3, 1, 2048, 2048));
    rig.load(soft_sine() +
             SettingList{{"voice/oscillator1/waveform", "wavetable"}, {"voice/oscillator1/table", "wave"}});
  } else if (step % 500 == 100) {
    rig.add_part("guest", soft_sine(), 0);
    rig.commit();
  } else if (step % 500 == 200) {
    const model::BlockId guest = rig.scene.find("guest")->id;
    rig.scene.connections.edit(
        [&](auto& all) { std::erase_if(all, [&](const auto& each) { return each.from.block == guest; }); });
    rig.scene.routes.edit([](auto& routes) { routes.pop_back(); });
    rig.scene.blocks.pop_back();
    rig.commit();
  } else if (step % 50 == 1) {
    rig.engine.add_device("pads")->live.push(kAtOnce, hex_bytes("90 30 40"));
    rig.engine.read_meters();
    rig.engine.remove_device("pads");
  } else if (step % 10 == 2) {
    rig.scene.routes.edit([&](auto& routes) { routes.front().transpose = step % 12; });
    rig.commit({.due = rig.engine.frame() + 40});
  } else {
    rig.set({{"level", -(step % 20)}, {"voice/oscillator1/octave", step / 100 % 2}});
  }
}

TEST(Threads, TenThousandCommitsWhileNotesPlayLeaveNothingStuck) {
  Rig rig(soft_sine());
  rig.scene.cc_maps.edit([](auto& maps) { maps.push_back({.cc = 20, .path = "/part/main/pan"}); });
  rig.scene.programs.edit([](auto& programs) { programs.push_back({.patch = patch_of(soft_sine())}); });
  const Generation first = rig.commit();
  {
    const Band band(rig);
    for (int step = 0; step < 10000; ++step) {
      commit_something(rig, step);
      // Most commits race the audio thread. These make sure that it and the keyboard are really running.
      const std::uint64_t notes = rig.engine.statistics().notes;
      while (step % 50 == 0 && rig.engine.statistics().notes == notes)
        std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
    EXPECT_TRUE(band.stayed_finite());
  }
  EXPECT_TRUE(rig.falls_silent());
  EXPECT_GE(rig.engine.acknowledged(), first + 10000);
}

}  // namespace
}  // namespace carillon::test
