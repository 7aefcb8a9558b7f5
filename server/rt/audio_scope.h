// Marks a stretch of code as the audio thread's, and makes its arithmetic safe for that.
#pragma once

#include <cstdint>

namespace carillon::rt {

/// While one lives, subnormal numbers are flushed to zero on this thread: they would make a dying
/// tail many times dearer than a loud one. Scopes nest.
class AudioScope {
 public:
  AudioScope() noexcept;
  ~AudioScope();
  AudioScope(const AudioScope&) = delete;
  AudioScope& operator=(const AudioScope&) = delete;

  /// Whether this thread is inside one. The tests' trap for allocating and locking asks.
  static bool active() noexcept;

 private:
  std::uint64_t outer_float_mode_;
};

}  // namespace carillon::rt
