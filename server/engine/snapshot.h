// All that the audio thread needs of a scene. Immutable once published; snapshots share what did not change.
#pragma once

#include <memory>
#include <vector>

#include "engine/echo.h"
#include "engine/graph/graph.h"
#include "engine/graph/programs.h"
#include "engine/mapping.h"
#include "midi/device_queue.h"
#include "midi/router.h"

namespace carillon::engine {

/// What the audio thread keeps of a MIDI device from one snapshot to the next.
struct Device {
  Device(midi::DeviceId device_id, std::shared_ptr<midi::DeviceQueue> events, const midi::SinkTable& sinks)
      : id(device_id), queue(std::move(events)), router(device_id, sinks) {}

  midi::DeviceId id;
  std::shared_ptr<midi::DeviceQueue> queue;
  midi::Router router;
  /// The SysEx message that each of the two queues is in the middle of.
  std::array<rt::FixedVector<std::uint8_t, midi::kMaxSysexBytes>, 2> sysex;
  bool sensing = false;  ///< It has sent active sensing, so its silence means that the cable is out.
  Frame last_heard = 0;
};

struct Routing {
  struct Input {
    std::shared_ptr<Device> device;
    std::vector<midi::Route> routes;
    std::vector<Mapping> mappings;
    std::vector<Echo*> echoes;  ///< Those that go to this controller.
  };
  std::vector<Input> inputs;
  std::vector<std::shared_ptr<midi::Outlet>> outlets;
  std::vector<std::shared_ptr<Echo>> echoes;
};

struct Snapshot {
  struct Block {
    LiveSettings* settings = nullptr;  ///< A node of `wiring`, or the globals.
    std::shared_ptr<const BlockVersion> version;
  };
  std::vector<Block> blocks;
  std::shared_ptr<const Wiring> wiring;
  std::shared_ptr<const Routing> routing;
  std::shared_ptr<const std::vector<PreparedProgram>> programs;
};

}  // namespace carillon::engine
