// carillond: the service, its faces and the signals, on one event loop.

#include <sys/resource.h>

#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>
#include <csignal>
#include <iostream>

#include "control/access.h"
#include "faces.h"
#include "io/log.h"
#include "io/pipewire.h"
#include "io/service.h"
#include "lv2/headless.h"
#include "model/error.h"
#include "settings.h"

namespace carillon::app {
namespace {

/// The clients' limits add up to more than the usual soft limit of 1,024, and saving needs a descriptor too.
void make_room_for_descriptors() {
  constexpr rlim_t kEnough = 4096;
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= kEnough) return;
  limit.rlim_cur = std::min(kEnough, limit.rlim_max);
  setrlimit(RLIMIT_NOFILE, &limit);
}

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
        const formats::Config config = settle_config(flags_);
        control::Access().set_allow_list(config.allow);  // A wrong one is refused before any port has moved.
        asio::post(io_, [this, config] { adopt(config); });
      } catch (const std::exception& error) {
        keep_config(error);
        io::notify_ready();
      }
    });
  }

  void adopt(const formats::Config& config) {
    try {
      faces_.configure(config);
      // Last, since a client that has been cut off cannot be brought back.
      service_.reconfigure(service_options(flags_, config));
      const auto fixed = [](const formats::Config& c) {
        return std::tie(c.jack_server, c.jack_name, c.auto_connect, c.connect_to, c.threads, c.shed_load,
                        c.state_folder);
      };
      if (fixed(config) != fixed(config_))
        io::log::warn("changes to [jack], [engine] and [folders] wait for a restart");
      config_ = config;
      io::log::info("the config is reloaded");
    } catch (const Error& error) {
      listen_as_before();
      keep_config(error);
    }
    io::notify_ready();
  }

  void listen_as_before() {
    try {
      faces_.configure(config_);
    } catch (const Error& error) {
      io::log::error(error.what());
    }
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
  lv2::go_headless();
  io::ask_pipewire_for_every_period();
  try {
    const auto parsed = app::parse_flags(count, arguments);
    if (const int* status = std::get_if<int>(&parsed)) return *status;
    const auto& flags = std::get<app::Flags>(parsed);
    const formats::Config config = app::settle_config(flags);
    if (flags.print) {
      std::cout << app::settings_by_key(config).at(*flags.print) << '\n';
      return 0;
    }
    if (flags.check) {
      control::check(app::service_options(flags, config));
      std::cout << "the config and the scene are good\n";
      return 0;
    }
    // A client that hangs up, or a file-size limit, is an error to handle and no reason to die.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    app::make_room_for_descriptors();
    io::log::start();
    app::Daemon(flags, config).run();
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "carillond: " << error.what() << '\n';
    return 1;
  }
}
