// The whole server in the fuzzer's process, with a state folder of its own and no JACK, sequencer or plugins.
#pragma once

#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <filesystem>
#include <memory>
#include <string>

#include "carillon/v1/carillon.pb.h"
#include "control/service.h"
#include "formats/scene_json.h"
#include "fuzz/target.h"

namespace carillon::fuzz {

class WholeServer {
 public:
  WholeServer() {
    service_.start_audio();
    load_first_scene();
  }

  asio::io_context& io() { return io_; }
  control::Control& control() { return service_.control(); }

  template <class Condition>
  void run_until(const Condition& done) {
    while (!done()) io_.run_one();
  }

  /// Whatever an input did, the scene would come back after a restart. Then undoes most of it, so that a
  /// finding seldom depends on the inputs before it.
  void check_and_reset() {
    io_.poll();
    if (const model::Scene scene = control().scene(); scene != first_scene_) {
      MUST(formats::read_scene(formats::write_scene(scene), "state.json") == scene);
      load_first_scene();
    }
    for (const char* shelf : {"patches", "scenes", "tables", "tunings"})
      std::filesystem::remove_all(folder_.path / shelf);
  }

 private:
  struct Folder {
    Folder() {
      std::string name = std::filesystem::temp_directory_path() / "carillon-fuzz-XXXXXX";
      MUST(mkdtemp(name.data()) != nullptr);
      path = name;
      std::filesystem::create_directory(path / "no-plugins");
      setenv("LV2_PATH", (path / "no-plugins").c_str(), 1);
      setenv("ALSA_CONFIG_PATH", "/dev/null", 1);
    }
    ~Folder() { std::filesystem::remove_all(path); }
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;

    std::filesystem::path path;
  };

  void load_first_scene() {
    v1::Request request;
    request.mutable_commit()->add_changes()->mutable_load_scene()->set_json(R"({
      "blocks": [{"type": "poly_synth", "name": "main"}, {"type": "filter"}, {"type": "output", "name": "out"}],
      "connections": [{"from": "main", "to": "filter"}, {"from": "filter", "to": "out"}],
      "routes": [{"id": 1, "part": "main"}], "cc_maps": [{"id": 1, "cc": 74, "path": "/fx/filter/cutoff"}],
      "parameter_bindings": {"TONE": {"block": "filter", "param": "cutoff"}}})");
    bool loaded = false;
    const auto session = control().open({});
    session->handle(request, [&](const v1::Reply& reply) {
      MUST(!reply.has_error());
      loaded = true;
    });
    run_until([&] { return loaded; });
    first_scene_ = control().scene();
  }

  void tick_at(std::chrono::steady_clock::time_point time) {
    ticker_.expires_at(time);
    ticker_.async_wait([this](std::error_code cancelled) {
      if (!cancelled) service_.tick();
    });
  }

  Folder folder_;
  asio::io_context io_;
  asio::steady_timer ticker_{io_};
  control::Service service_{
      {.state_folder = folder_.path, .jack_server = folder_.path.filename(), .jack_name = "fuzz"},
      {[this](std::function<void()> task) { asio::post(io_, std::move(task)); },
       [this](std::chrono::steady_clock::time_point time) { tick_at(time); }}};
  model::Scene first_scene_;
};

}  // namespace carillon::fuzz
