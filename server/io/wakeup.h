// Lets any thread, or a signal handler, wake one that sleeps.
#pragma once

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <system_error>

namespace carillon::io {

class Wakeup {
 public:
  /// Throws if there is no descriptor to be had.
  Wakeup() {
    if (descriptor_ < 0) throw std::system_error(errno, std::generic_category(), "cannot make an eventfd");
  }
  ~Wakeup() { close(descriptor_); }
  Wakeup(const Wakeup&) = delete;
  Wakeup& operator=(const Wakeup&) = delete;

  void ring() const noexcept { eventfd_write(descriptor_, 1); }

  /// Returns once it has been rung, `readable` can be read, or the time is up.
  void wait(std::chrono::milliseconds timeout, int readable = -1) const noexcept {
    std::array<pollfd, 2> watched{{{descriptor_, POLLIN}, {readable, POLLIN}}};
    poll(watched.data(), watched.size(), static_cast<int>(timeout.count()));
    eventfd_t rings = 0;
    if (watched[0].revents != 0) eventfd_read(descriptor_, &rings);
  }

 private:
  int descriptor_ = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
};

}  // namespace carillon::io
