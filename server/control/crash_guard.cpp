#include "control/crash_guard.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <fstream>

#include "lv2/blame.h"

namespace carillon::control {
namespace {

constexpr const char* kHeldFile = "held-plugins.txt";
constexpr const char* kTrialFile = "starting.txt";
constexpr std::array kFatalSignals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};

std::atomic<const char*> held_file_path{nullptr};
std::array<struct sigaction, kFatalSignals.size()> earlier_actions;

/// [signal handler]
void note_as_held(const char* file, const char* uri) {
  const int held = open(file, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NONBLOCK, 0666);
  if (held < 0) return;
  if (write(held, uri, std::strlen(uri)) > 0 && write(held, "\n", 1) > 0) fsync(held);
  close(held);
}

void restore_actions() {
  for (std::size_t index = 0; index < kFatalSignals.size(); ++index)
    sigaction(kFatalSignals[index], &earlier_actions[index], nullptr);
}

void on_fatal_signal(int number, siginfo_t* cause, void* /*context*/) {
  // One that was sent from outside, as the watchdog's is, may land on any thread.
  const bool own_doing = cause->si_code > 0 || cause->si_pid == getpid();
  const char* file = held_file_path.load();
  if (own_doing && file != nullptr && lv2::Blame::current() != nullptr)
    note_as_held(file, lv2::Blame::current());
  restore_actions();
  raise(number);
}

/// Reading a pipe might never end.
std::ifstream open_if_plain(const std::filesystem::path& file) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(file, ignored) ? std::ifstream(file) : std::ifstream();
}

/// Counts this start, and returns how many before it failed. A cut in the power is no plug-in's doing.
int count_start(const std::filesystem::path& trial_file) {
  std::string boot = "unknown";
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  std::string their_boot;
  int failed = 0;
  if (!(open_if_plain(trial_file) >> their_boot >> failed) || their_boot != boot) failed = 0;
  failed = std::clamp(failed, 0, CrashGuard::kMostFailedStarts);
  std::error_code ignored;
  std::filesystem::remove(trial_file, ignored);
  std::ofstream(trial_file) << boot << ' ' << failed + 1 << '\n';
  return failed;
}

}  // namespace

CrashGuard::CrashGuard(const std::filesystem::path& state_folder, lv2::Host& plugins)
    : trial_file_(state_folder / kTrialFile), held_file_(state_folder / kHeldFile) {
  if (count_start(trial_file_) == kMostFailedStarts)
    note_as_held(held_file_.c_str(), std::string(lv2::Host::kEveryPlugin).c_str());
  std::ifstream held = open_if_plain(held_file_);
  for (std::string uri; held >> uri;) {
    const std::string cause =
        uri == lv2::Host::kEveryPlugin
            ? "the server died soon after each of " + std::to_string(kMostFailedStarts) + " starts"
            : "it crashed the server";
    plugins.hold_back(uri, "is held back, since " + cause + "; `carillon plugin reload` tries it again");
  }

  // A second guard would take our own handler for the earlier one, and a crash would go round for ever.
  if (held_file_path.exchange(held_file_.c_str()) != nullptr) return;
  struct sigaction action {};
  action.sa_sigaction = on_fatal_signal;
  action.sa_flags = SA_SIGINFO;
  for (std::size_t index = 0; index < kFatalSignals.size(); ++index)
    sigaction(kFatalSignals[index], &action, &earlier_actions[index]);
}

CrashGuard::~CrashGuard() {
  restore_actions();
  held_file_path = nullptr;
  end_trial();
}

void CrashGuard::end_trial() const {
  std::error_code ignored;
  std::filesystem::remove(trial_file_, ignored);
}

void CrashGuard::forgive(const std::filesystem::path& state_folder, lv2::Host& plugins) {
  std::error_code ignored;
  std::filesystem::remove(state_folder / kHeldFile, ignored);
  plugins.forgive();
}

}  // namespace carillon::control
