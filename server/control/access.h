// Who may use the server: this machine, the allow-list, and whoever has been paired.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "control/control.h"

namespace carillon::control {

struct Pairing {
  std::uint32_t id = 0;
  std::int64_t created_unix_seconds = 0;
  std::string token;
  std::string osc_address;  ///< Empty until a sender has been admitted.
  std::string name;
};

/// Whether the client runs on this machine.
bool is_local(const Caller& caller);
bool is_loopback(const std::string& address);

class Access {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;
  static constexpr std::chrono::seconds kOscWindow{60};

  /// Addresses, or networks such as "192.168.1.0/24". Throws at a bad one, and nothing changes then.
  void set_allow_list(const std::vector<std::string>& entries);

  bool allows_address(const std::string& address) const;
  bool allows(const Caller& caller) const;

  /// Makes a token and opens the window for one OSC sender.
  const Pairing& pair(const std::string& name, TimePoint now);
  /// Gives a stranger to the pairing whose window is open. False if there is none.
  bool admit(const std::string& address, TimePoint now);
  void revoke(std::uint32_t id);
  const std::vector<Pairing>& pairings() const { return pairings_; }

  /// The pairings as they are saved, one a line. Reading passes over damaged lines.
  std::string pairings_text() const;
  void read_pairings(const std::string& text);

 private:
  /// IPv4 is held as IPv6 holds it, behind ::ffff.
  struct Network {
    std::array<std::uint8_t, 16> bytes{};
    int prefix_bits = 128;

    static std::optional<Network> parse(std::string_view text);
    bool holds(const Network& address) const;
  };
  friend bool is_loopback(const std::string& address);

  std::vector<Network> allowed_;
  std::vector<Pairing> pairings_;
  std::uint32_t last_id_ = 0;
  std::uint32_t waiting_id_ = 0;
  TimePoint window_ends_;
};

}  // namespace carillon::control
