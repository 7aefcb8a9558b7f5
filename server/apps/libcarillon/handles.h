// What lies behind the two opaque handles.
#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "carillon.h"
#include "engine/engine.h"
#include "library/library.h"

struct carillon_device {
  carillon_engine* owner;
  std::string name;
  /// The sender fills `live`, and the audio thread fills `ahead` with the events of its block.
  std::shared_ptr<carillon::midi::DeviceQueue> queue;
};

struct carillon_engine {
  using Change = std::function<void(carillon::model::Scene&)>;

  /// The host is a local program, so it may name any file.
  static constexpr auto kReach = carillon::library::Reach::any_file;

  carillon_engine(int sample_rate, carillon::library::Library sounds, carillon::model::Scene first);

  /// The scene, with all that MIDI has done to it.
  const carillon::model::Scene& present();
  /// Applies the changes to the present scene, and plays it. If it throws, nothing has changed.
  void commit(std::span<const Change> changes);

  carillon::engine::Engine engine;
  std::atomic<bool> knows_latency{false};

  // The control thread's.
  const carillon::library::Library library;
  std::list<carillon_device> devices;
  std::vector<Change> staged;
  carillon::model::MappingId next_route_id = 1;
  carillon::model::MappingId next_cc_map_id = 1;
  std::string lent_text;  ///< What the host was last given a pointer to.

 private:
  void play(carillon::model::Scene next);

  carillon::model::Scene scene_;
  carillon::engine::Assets assets_;
};
