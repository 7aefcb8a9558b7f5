// Keeps a plug-in that brings the server down from doing so at every start.
#pragma once

#include <chrono>
#include <filesystem>

#include "lv2/host.h"

namespace carillon::control {

/// A plug-in is held back once the server has crashed in its code. Since it may also do harm that shows
/// elsewhere, or hang, all are held back once several starts in a row have ended early and badly.
/// Of several in one process, only the newest is told of a crash. Each call may use the disk.
class CrashGuard {
 public:
  /// How long a start is on trial.
  static constexpr std::chrono::seconds kTrial{20};
  static constexpr int kMostFailedStarts = 3;

  /// Holds back what earlier runs call for, and begins the trial. Make it before any plug-in is opened.
  CrashGuard(const std::filesystem::path& state_folder, lv2::Host& plugins);
  ~CrashGuard();
  CrashGuard(const CrashGuard&) = delete;
  CrashGuard& operator=(const CrashGuard&) = delete;

  /// [any thread]
  void end_trial() const;

  /// [any thread] Gives every plug-in another chance.
  static void forgive(const std::filesystem::path& state_folder, lv2::Host& plugins);

 private:
  std::filesystem::path trial_file_;
  std::string held_file_;
};

}  // namespace carillon::control
