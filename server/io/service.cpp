#include "io/service.h"

#include <systemd/sd-daemon.h>

#include <algorithm>
#include <utility>

namespace carillon::io {
namespace {

/// So that one or two feeds may be late or missed.
constexpr int kFeedsPerTimeout = 4;
/// systemd's DefaultTimeoutStartSec.
constexpr std::chrono::microseconds kGrace = std::chrono::seconds(90);

/// As the unit states it. Empty if nobody is watching.
std::optional<std::chrono::microseconds> watchdog_timeout() {
  std::uint64_t microseconds = 0;
  if (sd_watchdog_enabled(0, &microseconds) <= 0) return std::nullopt;
  return std::chrono::microseconds(microseconds);
}

/// It counts from now.
void set_watchdog_timeout(std::chrono::microseconds timeout) {
  sd_notify(0, ("WATCHDOG_USEC=" + std::to_string(timeout.count())).c_str());
}

}  // namespace

void notify_ready() { sd_notify(0, "READY=1"); }
void notify_reloading() { sd_notify(0, "RELOADING=1"); }
void notify_stopping() { sd_notify(0, "STOPPING=1"); }
void notify_status(const std::string& line) {
  sd_notify(0, ("STATUS=" + line.substr(0, line.find('\n'))).c_str());
}

Watchdog::Watchdog() {
  if (const auto timeout = watchdog_timeout()) interval_ = *timeout / kFeedsPerTimeout;
}

void Watchdog::feed(bool audio_running, std::uint64_t periods) {
  const bool advanced = std::exchange(periods_, periods) != periods;
  if (advanced || !audio_running) sd_notify(0, "WATCHDOG=1");
}

WatchdogGrace::WatchdogGrace() {
  if (const auto timeout = watchdog_timeout()) set_watchdog_timeout(std::max(*timeout, kGrace));
}

WatchdogGrace::~WatchdogGrace() {
  if (const auto timeout = watchdog_timeout()) set_watchdog_timeout(*timeout);
}

}  // namespace carillon::io
