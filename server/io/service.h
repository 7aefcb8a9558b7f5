// Talks to the service manager. Outside a systemd unit, none of this does anything.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace carillon::io {

/// Commands are answered: after start-up, whether or not JACK runs, and after each reload.
void notify_ready();
void notify_reloading();
void notify_stopping();
/// The line that `systemctl status` shows.
void notify_status(const std::string& line);

/// Is fed only from the control thread, and only while the audio thread advances or has no server.
class Watchdog {
 public:
  Watchdog();

  /// How often to call feed(). Empty if nobody is watching.
  std::optional<std::chrono::microseconds> interval() const { return interval_; }
  /// [control thread] Takes JackDriver's running() and periods().
  void feed(bool audio_running, std::uint64_t periods);

 private:
  std::optional<std::chrono::microseconds> interval_;
  std::uint64_t periods_ = 0;
};

/// [control thread] While one exists, the watchdog waits as long as systemd does for a start.
class WatchdogGrace {
 public:
  WatchdogGrace();
  ~WatchdogGrace();
  WatchdogGrace(const WatchdogGrace&) = delete;
  WatchdogGrace& operator=(const WatchdogGrace&) = delete;
};

}  // namespace carillon::io
