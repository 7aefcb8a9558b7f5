#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>

#include <array>

#include "control/commands.h"
#include "control/core.h"
#include "io/log.h"

namespace carillon::control::commands {
namespace {

void require_local(const Call& call) {
  if (is_local(call.client->caller)) return;
  throw Error(ErrorCode::denied, "pairings are made, listed and revoked on the server's own machine only");
}

void describe(const Pairing& pairing, v1::Pairing& message) {
  message.set_id(pairing.id);
  message.set_name(pairing.name);
  message.set_created_unix_seconds(pairing.created_unix_seconds);
  message.set_osc_address(pairing.osc_address);
}

/// As the host of a URL: the addresses at which other machines may find us.
std::vector<std::string> hosts_for(const std::string& listen) {
  if (listen != "0.0.0.0" && listen != "::")
    return {listen.find(':') == std::string::npos ? listen : "[" + listen + "]"};
  std::vector<std::string> hosts;
  ifaddrs* interfaces = nullptr;
  if (getifaddrs(&interfaces) == 0) {
    for (const ifaddrs* each = interfaces; each != nullptr; each = each->ifa_next) {
      const bool usable = (each->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK)) == IFF_RUNNING;
      if (!usable || each->ifa_addr == nullptr || each->ifa_addr->sa_family != AF_INET) continue;
      std::array<char, INET_ADDRSTRLEN> text{};
      inet_ntop(AF_INET, &reinterpret_cast<const sockaddr_in*>(each->ifa_addr)->sin_addr, text.data(),
                text.size());
      hosts.emplace_back(text.data());
    }
    freeifaddrs(interfaces);
  }
  if (hosts.empty()) hosts.emplace_back("127.0.0.1");
  return hosts;
}

/// Replies once the pairings are on the disk. If they cannot be, `unless_saved` may throw.
void save_pairings(Core& core, const CallPointer& call,
                   std::function<void(const std::string&)> unless_saved) {
  call->deferred = true;
  core.saved.keep(Note::pairings, core.access.pairings_text());
  core.saved.flush([&core, call, unless_saved = std::move(unless_saved)](const std::string& error) {
    proceed(core, call, [&] {
      if (!error.empty()) unless_saved(error);
    });
  });
}

}  // namespace

void hello(Core& core, Call& call) {
  Client& client = *call.client;
  if (!client.admitted) {
    client.caller.token = call.request.hello().token();
    if (!core.access.allows(client.caller)) {
      throw Error(ErrorCode::denied,
                  std::string(client.caller.token.empty() ? "a client on another machine needs a token"
                                                          : "the token is wrong or has been revoked") +
                      "; run `carillon pair` on the server");
    }
    core.check_room(client.caller, true);
    client.admitted = true;
  }
  call.reply.mutable_welcome()->set_version(CARILLON_VERSION);
}

void pair(Core& core, const CallPointer& call) {
  require_local(*call);
  const Pairing& pairing = core.access.pair(call->request.pair().name(), Clock::now());
  v1::Paired& paired = *call->reply.mutable_paired();
  describe(pairing, *paired.mutable_pairing());
  paired.set_token(pairing.token);
  paired.set_osc_window_seconds(Access::kOscWindow.count());
  paired.set_loopback_only(is_loopback(core.endpoints.listen));
  if (core.endpoints.http_port != 0) {
    for (const std::string& host : hosts_for(core.endpoints.listen)) {
      paired.add_urls("http://" + host + ":" + std::to_string(core.endpoints.http_port) +
                      "/ui/?token=" + pairing.token);
    }
  }
  io::log::info("pairing " + std::to_string(pairing.id) + " was made");
  // On a full disk the pairing still serves until the server stops, and the status tells of the failure.
  save_pairings(core, call, [](const std::string&) {});
}

void list_pairings(Core& core, Call& call) {
  require_local(call);
  v1::Pairings& list = *call.reply.mutable_pairings();
  for (const Pairing& pairing : core.access.pairings()) describe(pairing, *list.add_pairings());
}

void revoke(Core& core, const CallPointer& call) {
  require_local(*call);
  core.access.revoke(call->request.revoke().id());
  core.review_clients();
  io::log::info("pairing " + std::to_string(call->request.revoke().id()) + " was revoked");
  list_pairings(core, *call);
  save_pairings(core, call, [](const std::string& error) {
    throw Error(ErrorCode::io, "the pairing is revoked, but may come back at the next start: " + error);
  });
}

}  // namespace carillon::control::commands
