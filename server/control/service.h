// The whole server short of its sockets, for a program to wire up.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "control/control.h"

namespace carillon::control {

/// Where the faces listen, for status and pairing. A port of 0 is off.
struct Endpoints {
  std::string socket;
  std::string listen;
  int osc_port = 0;
  int rpc_port = 0;
  int http_port = 0;
};

struct ServiceOptions {
  std::filesystem::path state_folder;
  /// A file or a library name to start with in place of the saved state. At most one of the two.
  std::string scene;
  std::string patch;

  std::string jack_server;
  std::string jack_name;
  bool auto_connect = true;
  std::vector<std::string> connect_to;
  int threads = 0;
  bool shed_load = true;

  Endpoints endpoints;
  std::vector<std::string> allow_list;
};

/// What the service needs of the control thread's event loop.
struct EventLoop {
  /// [any thread] Has the task run on the control thread, later and in order.
  std::function<void(std::function<void()>)> post;
  /// Has Service::tick() called at that time, in place of any call asked for before.
  std::function<void(std::chrono::steady_clock::time_point)> tick_at;
};

/// Throws what starting would, as far as the allow-list and the scene go, and also if the saved state is
/// damaged or names a missing file. Changes nothing.
void check(const ServiceOptions& options);

/// Belongs to the control thread. Stop the event loop and destroy every session before destroying it.
class Service {
 public:
  /// Restores the state.
  Service(const ServiceOptions& options, EventLoop loop);
  /// Saves the state.
  ~Service();
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;

  /// Starts the drivers, without waiting for JACK. Call it before the event loop runs, and after all else
  /// that can fail: until then the saved scene is not replaced.
  void start_audio();

  Control& control() { return control_; }
  void tick();

  /// Takes the endpoints and the allow-list. If it throws, nothing has changed.
  void reconfigure(const ServiceOptions& options);
  /// Runs a job that uses the disk on the loader thread. It must not throw.
  void run_on_loader(std::function<void()> job);
  /// Silences everything without a click. `then` is called once that has been heard and the state saved.
  void fade_out(std::function<void()> then);

 private:
  std::unique_ptr<Core> core_;
  Control control_;
  ServiceOptions options_;
};

}  // namespace carillon::control
