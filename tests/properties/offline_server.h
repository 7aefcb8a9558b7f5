// The daemon's own control layer and engine with no JACK and no sockets: the test plugs the devices in,
// makes the requests and turns the audio thread's handle. A property that fails prints all that was done.
#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>

#include "control/core.h"
#include "rig/rig.h"

namespace carillon::test {

class OfflineServer {
 public:
  /// `patches` is the user's library: each name with its JSON.
  OfflineServer(std::string_view scene_json, const std::map<std::string, std::string>& patches, int period);

  /// Takes a Request in protobuf's text format. Each call is a new client's, unless it is given one.
  v1::Reply ask(const std::string& request, control::Session* client = nullptr);
  std::unique_ptr<control::Session> connect() { return control::Control(core_).open({}); }

  /// Plugs the device in if it is not.
  void play(const std::string& device, std::span<const std::uint8_t> bytes);
  void unplug(const std::string& device);
  void panic();
  Recording run_frames(int frames);

  /// With what MIDI has done to it.
  const model::Scene& scene();
  engine::Engine& engine() { return core_.rig.engine(); }
  std::size_t steps(control::Direction direction) const { return core_.committer.history().steps(direction); }
  std::uint64_t generation() const { return core_.live.generation(); }

 private:
  struct StateFolder {
    StateFolder();
    ~StateFolder();
    std::filesystem::path path;
  };

  void post(std::function<void()> task);
  void run_next_task();

  int period_;
  StateFolder folder_;
  std::mutex mutex_;
  std::condition_variable posted_;
  std::deque<std::function<void()>> tasks_;
  control::Core core_;
  std::map<std::string, std::shared_ptr<midi::DeviceQueue>> devices_;
};

}  // namespace carillon::test
