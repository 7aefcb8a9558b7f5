// A host of libcarillon with one device, which knows the library by its header alone.
#pragma once

#include <carillon.h>
#include <gmock/gmock.h>

#include <array>
#include <cstdint>
#include <string>

namespace carillon::c_host {

using Bytes = std::array<std::uint8_t, 3>;

inline constexpr Bytes kKeyDown{0x90, 60, 100};
inline constexpr Bytes kKeyUp{0x80, 60, 0};
inline constexpr Bytes kKnob{0xB0, 74, 30};
inline constexpr const char* kCutoff = "/part/main/voice/filter/cutoff";

/// The part `main` with the default patch, straight into an output.
inline constexpr const char* kDryScene = R"({
  "blocks": [{"type": "poly_synth", "name": "main", "patch": {}}, {"type": "output", "name": "out"}],
  "connections": [{"from": ["main", 0], "to": ["out", 0]}, {"from": ["main", 1], "to": ["out", 1]}]})";

/// With none of the user's own library.
inline carillon_options options_for(const char* scene_json) {
  carillon_options options = CARILLON_OPTIONS_INIT;
  options.scene_json = scene_json;
  options.state_folder = "";
  return options;
}

struct Host {
  static constexpr std::uint32_t kFrames = 256;

  /// Null is the factory's default scene.
  explicit Host(const char* scene_json = kDryScene) {
    const carillon_options options = options_for(scene_json);
    EXPECT_EQ(carillon_create(&options, &engine), CARILLON_OK) << carillon_last_error();
    EXPECT_EQ(carillon_open_device(engine, "keys", &keys), CARILLON_OK);
  }
  ~Host() { carillon_destroy(engine); }
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;

  carillon_result process(const carillon_event* events = nullptr, std::size_t count = 0) {
    const std::array channels{left.data(), right.data()};
    return carillon_process(engine, channels.data(), 2, kFrames, events, count);
  }

  /// Renders a block with this message in it.
  void play(const Bytes& message, std::uint32_t frame = 0) {
    const carillon_event event{keys, message.data(), 3, frame};
    EXPECT_EQ(process(&event, 1), CARILLON_OK);
  }

  carillon_status status() const {
    carillon_status now = CARILLON_STATUS_INIT;
    carillon_get_status(engine, &now);
    return now;
  }

  double number(const char* path) const {
    double value = 0;
    EXPECT_EQ(carillon_get_number(engine, path, &value), CARILLON_OK) << carillon_last_error();
    return value;
  }

  std::string scene() const {
    const char* json = "";
    EXPECT_EQ(carillon_get_scene_json(engine, &json), CARILLON_OK) << carillon_last_error();
    return json;
  }

  carillon_engine* engine = nullptr;
  carillon_device* keys = nullptr;
  std::array<float, kFrames> left{};
  std::array<float, kFrames> right{};
};

MATCHER_P2(IsRefusal, code, words, "") {
  *result_listener << carillon_last_error();
  return arg == code && std::string(carillon_last_error()).find(words) != std::string::npos;
}

}  // namespace carillon::c_host
