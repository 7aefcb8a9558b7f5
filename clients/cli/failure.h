// How a command ends badly. `what()` is the one line for standard error.
#pragma once

#include <stdexcept>

namespace carillon::cli {

inline constexpr int kExitFailed = 1;
inline constexpr int kExitWrongUsage = 2;

/// Refused or failed.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class WrongUsage : public Failure {
 public:
  using Failure::Failure;
};

}  // namespace carillon::cli
