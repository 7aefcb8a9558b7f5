// What a client's address is called in the log, in a pairing and in the counts of clients.
#pragma once

#include <asio/ip/address.hpp>
#include <string>

namespace carillon::net {

/// An IPv4 client of a socket that listens on "::" is known by its IPv4 address.
inline std::string text_of(const asio::ip::address& address) {
  const bool mapped = address.is_v6() && address.to_v6().is_v4_mapped();
  return mapped ? asio::ip::make_address_v4(asio::ip::v4_mapped, address.to_v6()).to_string()
                : address.to_string();
}

}  // namespace carillon::net
