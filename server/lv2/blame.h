// Says whose code a thread is in, so that a crash can be laid at the right plug-in's door.
#pragma once

#include <string>

namespace carillon::lv2 {

/// One lives around every call into a plug-in.
class Blame {
 public:
  explicit Blame(const std::string& uri) noexcept;
  ~Blame();
  Blame(const Blame&) = delete;
  Blame& operator=(const Blame&) = delete;

  /// [signal handler] The URI of the plug-in that this thread is in, or null.
  static const char* current() noexcept;

 private:
  const char* outer_;
};

}  // namespace carillon::lv2
