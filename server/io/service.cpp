#include "io/service.h"

#include <systemd/sd-daemon.h>

#include <utility>

namespace carillon::io {
namespace {

/// So that one or two feeds may be late or missed.
constexpr int kFeedsPerTimeout = 4;

}  // namespace

void notify_ready() { sd_notify(0, "READY=1"); }
void notify_reloading() { sd_notify(0, "RELOADING=1"); }
void notify_stopping() { sd_notify(0, "STOPPING=1"); }
void notify_status(const std::string& line) {
  sd_notify(0, ("STATUS=" + line.substr(0, line.find('\n'))).c_str());
}

Watchdog::Watchdog() {
  std::uint64_t timeout_microseconds = 0;
  if (sd_watchdog_enabled(0, &timeout_microseconds) > 0) {
    interval_ = std::chrono::microseconds(timeout_microseconds / kFeedsPerTimeout);
  }
}

void Watchdog::feed(bool audio_running, std::uint64_t periods) {
  const bool advanced = std::exchange(periods_, periods) != periods;
  if (advanced || !audio_running) sd_notify(0, "WATCHDOG=1");
}

}  // namespace carillon::io
