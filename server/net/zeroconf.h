// Announces the server on the local network through Avahi, for as long as Avahi is there.
#pragma once

#include <future>
#include <string>
#include <thread>

namespace carillon::net {

struct Announcement {
  std::string name;     ///< The machine's name is put behind it.
  std::string address;  ///< That the server listens on.
  int osc_port = 0;     ///< A port of 0 is left out.
  int http_port = 0;

  bool operator==(const Announcement&) const = default;
};

/// Has a thread of its own, since each call to Avahi waits for D-Bus. Destroying it withdraws the services.
class Zeroconf {
 public:
  explicit Zeroconf(const Announcement& announcement);
  /// Waits a second at most, and then leaves the thread to an Avahi that does not answer.
  ~Zeroconf();
  Zeroconf(const Zeroconf&) = delete;
  Zeroconf& operator=(const Zeroconf&) = delete;

 private:
  std::future<void> ended_;
  std::jthread thread_;
};

}  // namespace carillon::net
