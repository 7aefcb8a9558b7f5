// carillond: the service, its faces and the signals, on one event loop.

#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>
#include <csignal>
#include <iostream>

#include "faces.h"
#include "flags.h"
#include "io/log.h"
#include "io/service.h"
#include "model/error.h"

namespace carillon::app {
namespace {

class Daemon {
 public:
  Daemon(const Flags& flags, formats::Config config)
      : flags_(flags),
        config_(std::move(config)),
        service_(service_options(flags, config_),
                 {[this](std::function<void()> task) { asio::post(io_, std::move(task)); },
                  [this](std::chrono::steady_clock::time_point time) { tick_at(time); }}) {
    faces_.configure(config_);
    service_.start_audio();
    await_signal();
  }

  void run() {
    io::notify_ready();
    for (;;) {
      try {
        io_.run();
        return;
      } catch (const std::exception& error) {
        // Whatever one handler got wrong, the sound and the other clients go on.
        io::log::error(std::string("internal error: ") + error.what());
      }
    }
  }

 private:
  void tick_at(std::chrono::steady_clock::time_point time) {
    ticker_.expires_at(time);
    ticker_.async_wait([this](std::error_code cancelled) {
      if (!cancelled) service_.tick();
    });
  }

  void await_signal() {
    signals_.async_wait([this](std::error_code cancelled, int number) {
      if (cancelled) return;
      await_signal();
      if (stopping_) return;
      if (number == SIGHUP) return reload();
      stopping_ = true;
      io::log::info("stopping");
      io::notify_stopping();
      service_.fade_out([this] { io_.stop(); });
    });
  }

  void reload() {
    io::notify_reloading();
    service_.run_on_loader([this] {
      try {
        asio::post(io_, [this, config = settle_config(flags_)] { adopt(config); });
      } catch (const std::exception& error) {
        keep_config(error);
        io::notify_ready();
      }
    });
  }

  void adopt(const formats::Config& config) {
    try {
      service_.reconfigure(service_options(flags_, config));
      faces_.configure(config);
      const auto fixed = [](const formats::Config& c) {
        return std::tie(c.jack_server, c.jack_name, c.auto_connect, c.connect_to, c.threads, c.shed_load,
                        c.state_folder);
      };
      if (fixed(config) != fixed(config_))
        io::log::warn("changes to [jack], [engine] and [folders] wait for a restart");
      config_ = config;
      io::log::info("the config is reloaded");
    } catch (const Error& error) {
      service_.reconfigure(service_options(flags_, config_));
      faces_.configure(config_);
      keep_config(error);
    }
    io::notify_ready();
  }

  static void keep_config(const std::exception& error) {
    io::log::error(std::string(error.what()) + "; the config stays as it was");
  }

  const Flags flags_;
  formats::Config config_;
  bool stopping_ = false;
  asio::io_context io_;
  asio::signal_set signals_{io_, SIGTERM, SIGINT, SIGHUP};
  asio::steady_timer ticker_{io_};
  control::Service service_;
  Faces faces_{io_, service_.control()};
};

}  // namespace
}  // namespace carillon::app

int main(int count, char** arguments) {
  using namespace carillon;
  try {
    const auto parsed = app::parse_flags(count, arguments);
    if (const int* status = std::get_if<int>(&parsed)) return *status;
    const auto& flags = std::get<app::Flags>(parsed);
    const formats::Config config = app::settle_config(flags);
    if (flags.check) {
      control::check(app::service_options(flags, config));
      std::cout << "the config and the scene are good\n";
      return 0;
    }
    // A client that hangs up, or a file-size limit, is an error to handle and no reason to die.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    io::log::start();
    app::Daemon(flags, config).run();
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "carillond: " << error.what() << '\n';
    return 1;
  }
}
