// LV2 plug-ins whose output shows what a host did to them, and which misbehave on request.
#include <lv2/atom/util.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2_util.h>
#include <lv2/options/options.h>
#include <lv2/state/state.h>
#include <lv2/urid/urid.h>
#include <lv2/worker/worker.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <memory>
#include <numbers>
#include <stdexcept>
#include <string>
#include <string_view>
#include <thread>
#include <utility>

namespace {

struct Ports {
  std::array<void*, 8> ports{};

  float* samples(int port) const { return static_cast<float*>(ports.at(port)); }
  float value(int port) const { return *samples(port); }
};

/// A sine with an attack and a release of 10 ms, or its controls as they are.
struct Voice : Ports {
  enum Mode { sine, gate_and_freq, vel_and_gain, blows_up, crashes };

  double rate = 0;
  double phase = 0;
  float envelope = 0;

  bool start(double sample_rate, const LV2_Feature* const* /*features*/) {
    rate = sample_rate;
    return true;
  }
  void activate() { envelope = std::isfinite(envelope) ? 0 : envelope; }

  void run(std::uint32_t frames) {
    const auto [freq, gate, vel, gain] = std::array{value(2), value(3), value(4), value(5)};
    const auto mode = static_cast<Mode>(value(6));
    if (mode == crashes && gate > 0) std::raise(SIGSEGV);
    // As a filter does, it stays broken.
    if (mode == blows_up && freq > 1000) envelope = std::numeric_limits<float>::quiet_NaN();
    for (std::uint32_t frame = 0; frame < frames; ++frame) {
      envelope = std::clamp(envelope + static_cast<float>((gate > 0 ? 100 : -100) / rate), 0.0F, 1.0F);
      phase = std::fmod(phase + freq / rate, 1.0);
      const float wave = envelope * vel * gain * static_cast<float>(std::sin(2 * std::numbers::pi * phase));
      samples(0)[frame] = mode == gate_and_freq ? gate : mode == vel_and_gain ? vel : wave;
      samples(1)[frame] = mode == gate_and_freq ? freq / 1024 : mode == vel_and_gain ? gain : wave;
    }
  }
};

/// On the left, the sum of the keys that are down, over 1,024; each note-on needs its own note-off. On the
/// right, while any is, the program over 128. A program goes by way of the worker, and is the state.
struct Keys : Ports {
  const LV2_URID_Map* map = nullptr;
  const LV2_Worker_Schedule* worker = nullptr;
  std::int32_t longest_run = 0;
  int keys = 0;
  std::atomic<std::int32_t> program{0};

  LV2_URID urid(const char* uri) const { return map->map(map->handle, uri); }

  bool start(double /*sample_rate*/, const LV2_Feature* const* features) {
    map = static_cast<const LV2_URID_Map*>(lv2_features_data(features, LV2_URID__map));
    worker = static_cast<const LV2_Worker_Schedule*>(lv2_features_data(features, LV2_WORKER__schedule));
    const auto* option =
        static_cast<const LV2_Options_Option*>(lv2_features_data(features, LV2_OPTIONS__options));
    if (map == nullptr || worker == nullptr || option == nullptr) return false;
    for (; option->key != 0; ++option) {
      if (option->key == urid(LV2_BUF_SIZE__maxBlockLength))
        longest_run = *static_cast<const std::int32_t*>(option->value);
    }
    return longest_run > 0;
  }
  void activate() {}

  void run(std::uint32_t frames) {
    if (frames > static_cast<std::uint32_t>(longest_run)) std::abort();
    std::uint32_t done = 0;
    const auto play_until = [&](std::int64_t end) {
      for (; done < end; ++done) {
        samples(0)[done] = static_cast<float>(keys) / 1024;
        samples(1)[done] = keys != 0 ? static_cast<float>(program) / 128 : 0;
      }
    };
    LV2_ATOM_SEQUENCE_FOREACH(static_cast<const LV2_Atom_Sequence*>(ports[2]), event) {
      play_until(event->time.frames);
      const auto* bytes = reinterpret_cast<const std::uint8_t*>(event + 1);
      if (bytes[0] >> 4 == 0x9) keys += bytes[1];
      if (bytes[0] >> 4 == 0x8) keys -= bytes[1];
      if (bytes[0] >> 4 == 0xC) worker->schedule_work(worker->handle, 1, &bytes[1]);
    }
    play_until(frames);
  }

  static const void* extension(std::string_view uri) {
    static const LV2_Worker_Interface jobs{[](LV2_Handle, LV2_Worker_Respond_Function respond,
                                              LV2_Worker_Respond_Handle to, std::uint32_t, const void* data) {
                                             // It allocates, which the tests' trap would see on the audio
                                             // thread.
                                             const std::string slow(1000, *static_cast<const char*>(data));
                                             return respond(to, 1, slow.data());
                                           },
                                           [](LV2_Handle self, std::uint32_t, const void* data) {
                                             static_cast<Keys*>(self)->program =
                                                 *static_cast<const std::uint8_t*>(data);
                                             return LV2_WORKER_SUCCESS;
                                           },
                                           nullptr};
    static const LV2_State_Interface state{
        [](LV2_Handle self, LV2_State_Store_Function store, LV2_State_Handle to, std::uint32_t,
           const LV2_Feature* const*) {
          const auto& plugin = *static_cast<Keys*>(self);
          const std::int32_t kept = plugin.program;
          return store(to, plugin.urid("urn:test:program"), &kept, sizeof(kept), plugin.urid(LV2_ATOM__Int),
                       LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE);
        },
        [](LV2_Handle self, LV2_State_Retrieve_Function retrieve, LV2_State_Handle from, std::uint32_t,
           const LV2_Feature* const*) {
          auto& plugin = *static_cast<Keys*>(self);
          std::size_t size = 0;
          std::uint32_t type = 0;
          std::uint32_t flags = 0;
          const void* kept = retrieve(from, plugin.urid("urn:test:program"), &size, &type, &flags);
          if (kept != nullptr) plugin.program = *static_cast<const std::int32_t*>(kept);
          return LV2_STATE_SUCCESS;
        }};
    if (uri == LV2_WORKER__interface) return &jobs;
    return uri == LV2_STATE__interface ? &state : nullptr;
  }
};

/// Divides by a control, 100 frames late.
struct Late : Ports {
  std::array<float, 100> line{};
  std::size_t at = 0;

  static bool start(double /*sample_rate*/, const LV2_Feature* const* /*features*/) { return true; }
  void activate() { line = {}; }

  void run(std::uint32_t frames) {
    *samples(3) = static_cast<float>(line.size());
    for (std::uint32_t frame = 0; frame < frames; ++frame, at = (at + 1) % line.size())
      samples(1)[frame] = std::exchange(line[at], samples(0)[frame]) / value(2);
  }
};

/// As the file `vice` in the bundle says. Returns false to refuse.
bool misbehave(const std::string& bundle, double sample_rate) {
  std::string vice;
  std::ifstream(bundle + "/vice") >> vice;
  if (vice == "wait") std::ofstream(bundle + "/waiting").close();
  while (vice == "wait") {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    std::ifstream(bundle + "/vice") >> vice;
  }
  if (vice == "crash") std::raise(SIGSEGV);
  if (vice == "like-qt" && std::getenv("QT_QPA_PLATFORM") == nullptr) std::abort();
  if (vice == "throw") throw std::runtime_error("a plug-in's own");
  if (vice == "crash-elsewhere") std::thread([] { std::raise(SIGSEGV); }).join();
  return vice != "refuse" && (vice != "only-48k" || sample_rate == 48000);
}

template <class Plugin>
LV2_Descriptor descriptor_of(const char* uri) {
  return {uri,
          [](const LV2_Descriptor*, double rate, const char* bundle,
             const LV2_Feature* const* features) -> LV2_Handle {
            auto plugin = std::make_unique<Plugin>();
            return misbehave(bundle, rate) && plugin->start(rate, features) ? plugin.release() : nullptr;
          },
          [](LV2_Handle self, std::uint32_t port, void* data) {
            static_cast<Plugin*>(self)->ports.at(port) = data;
          },
          [](LV2_Handle self) { static_cast<Plugin*>(self)->activate(); },
          [](LV2_Handle self, std::uint32_t frames) { static_cast<Plugin*>(self)->run(frames); },
          nullptr,
          [](LV2_Handle self) { delete static_cast<Plugin*>(self); },
          [](const char* name) { return std::is_same_v<Plugin, Keys> ? Keys::extension(name) : nullptr; }};
}

}  // namespace

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(std::uint32_t index) {
  static const std::array all{descriptor_of<Voice>("urn:test:voice"), descriptor_of<Keys>("urn:test:keys"),
                              descriptor_of<Late>("urn:test:late")};
  return index < all.size() ? &all.at(index) : nullptr;
}
