#include "control/access.h"

#include <arpa/inet.h>
#include <sys/random.h>

#include <algorithm>
#include <charconv>
#include <iomanip>
#include <sstream>

#include "control/limits.h"
#include "model/error.h"
#include "model/limits.h"
#include "model/spelling.h"

namespace carillon::control {
namespace {

constexpr std::size_t kTokenBytes = 16;

std::string make_token() {
  std::array<std::uint8_t, kTokenBytes> bytes{};
  if (getentropy(bytes.data(), bytes.size()) != 0) {
    throw Error(ErrorCode::io, "the system gave no random numbers for a token");
  }
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string token;
  for (const std::uint8_t byte : bytes) token.append({kDigits[byte >> 4], kDigits[byte & 15]});
  return token;
}

/// Takes as long wherever the first wrong letter is.
bool same_token(std::string_view known, std::string_view given) {
  if (known.size() != given.size()) return false;
  volatile int difference = 0;
  for (std::size_t at = 0; at < known.size(); ++at) difference = difference | (known[at] ^ given[at]);
  return difference == 0;
}

}  // namespace

std::optional<Access::Network> Access::Network::parse(std::string_view text) {
  const std::string address(text.substr(0, text.find_first_of("%/")));
  Network network;
  const bool version_4 = inet_pton(AF_INET, address.c_str(), &network.bytes[12]) == 1;
  if (version_4) {
    network.bytes[10] = network.bytes[11] = 0xFF;
  } else if (inet_pton(AF_INET6, address.c_str(), network.bytes.data()) != 1) {
    return std::nullopt;
  }
  if (const auto slash = text.find('/'); slash != std::string_view::npos) {
    const int most = version_4 ? 32 : 128;
    int bits = -1;
    const char* end = text.data() + text.size();
    if (std::from_chars(text.data() + slash + 1, end, bits).ptr != end || bits < 0 || bits > most)
      return std::nullopt;
    network.prefix_bits = 128 - most + bits;
  }
  return network;
}

bool Access::Network::holds(const Network& address) const {
  for (int bit = 0; bit < prefix_bits; bit += 8) {
    const int mask = 0xFF00 >> std::min(8, prefix_bits - bit);
    if (((bytes[bit / 8] ^ address.bytes[bit / 8]) & mask) != 0) return false;
  }
  return true;
}

bool is_loopback(const std::string& address) {
  static const std::array kLoopbacks{Access::Network::parse("127.0.0.0/8"), Access::Network::parse("::1")};
  const auto parsed = Access::Network::parse(address);
  return std::any_of(kLoopbacks.begin(), kLoopbacks.end(),
                     [&](const auto& loopback) { return parsed && loopback && loopback->holds(*parsed); });
}

bool is_local(const Caller& caller) {
  return caller.transport == Transport::unix_socket || is_loopback(caller.address);
}

void Access::set_allow_list(const std::vector<std::string>& entries) {
  std::vector<Network> networks;
  for (const std::string& entry : entries) {
    const auto network = Network::parse(entry);
    if (!network) {
      throw invalid("access.allow: " + model::quote(entry) +
                    " is neither an IP address nor a network such as 192.168.1.0/24");
    }
    networks.push_back(*network);
  }
  allowed_ = std::move(networks);
}

bool Access::allows_address(const std::string& address) const {
  if (is_loopback(address)) return true;
  const auto parsed = Network::parse(address);
  if (!parsed) return false;
  const auto paired = [&](const Pairing& pairing) {
    const auto known = Network::parse(pairing.osc_address);
    return known && known->holds(*parsed);
  };
  return std::any_of(allowed_.begin(), allowed_.end(),
                     [&](const Network& each) { return each.holds(*parsed); }) ||
         std::any_of(pairings_.begin(), pairings_.end(), paired);
}

bool Access::allows(const Caller& caller) const {
  if (is_local(caller)) return true;
  if (caller.speaks_osc() && allows_address(caller.address)) return true;
  return std::any_of(pairings_.begin(), pairings_.end(),
                     [&](const Pairing& pairing) { return same_token(pairing.token, caller.token); });
}

const Pairing& Access::pair(const std::string& name, TimePoint now) {
  if (pairings_.size() >= kMaxPairings) {
    throw Error(ErrorCode::limit,
                "there are at most " + std::to_string(kMaxPairings) + " pairings; revoke one");
  }
  if (name.size() > model::kMaxNameBytes) {
    throw Error(ErrorCode::limit,
                "a pairing's name is at most " + std::to_string(model::kMaxNameBytes) + " bytes");
  }
  if (std::any_of(name.begin(), name.end(), [](unsigned char letter) { return letter < ' '; })) {
    throw invalid("a pairing's name must be one line of text");
  }
  const auto created = std::chrono::system_clock::to_time_t(std::chrono::system_clock::now());
  pairings_.push_back({last_id_ + 1, created, make_token(), "", name});
  waiting_id_ = ++last_id_;
  window_ends_ = now + kOscWindow;
  return pairings_.back();
}

bool Access::admit(const std::string& address, TimePoint now) {
  if (pairings_.empty() || pairings_.back().id != waiting_id_ || now > window_ends_) return false;
  pairings_.back().osc_address = address;
  waiting_id_ = 0;
  return true;
}

void Access::revoke(std::uint32_t id) {
  if (std::erase_if(pairings_, [&](const Pairing& pairing) { return pairing.id == id; }) == 0) {
    throw Error(ErrorCode::not_found, "there is no pairing " + std::to_string(id));
  }
}

std::string Access::pairings_text() const {
  std::ostringstream text;
  for (const Pairing& pairing : pairings_) {
    text << pairing.id << ' ' << pairing.created_unix_seconds << ' ' << pairing.token << ' '
         << std::quoted(pairing.osc_address) << ' ' << std::quoted(pairing.name) << '\n';
  }
  return text.str();
}

void Access::read_pairings(const std::string& text) {
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream fields(line);
    Pairing pairing;
    fields >> pairing.id >> pairing.created_unix_seconds >> pairing.token >>
        std::quoted(pairing.osc_address) >> std::quoted(pairing.name);
    if (!fields || pairing.id == 0 || pairing.token.size() != 2 * kTokenBytes || !model::is_utf8(line))
      continue;
    last_id_ = std::max(last_id_, pairing.id);
    pairings_.push_back(std::move(pairing));
  }
}

}  // namespace carillon::control
