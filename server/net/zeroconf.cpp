#include "net/zeroconf.h"

#include <arpa/inet.h>
#include <avahi-client/client.h>
#include <avahi-client/publish.h>
#include <avahi-common/error.h>
#include <avahi-common/simple-watch.h>
#include <ifaddrs.h>
#include <net/if.h>

#include <chrono>
#include <memory>
#include <utility>

#include "io/log.h"

namespace carillon::net {
namespace {

constexpr int kStopPollMilliseconds = 100;
constexpr std::chrono::seconds kRetry{3};
constexpr std::chrono::seconds kLongestWithdrawal{1};
/// Of the 63 that a DNS label has, this leaves room for the number that tells two of one name apart.
constexpr std::size_t kMaxLabelBytes = 56;

template <auto Free>
struct Freer {
  void operator()(auto* object) const { Free(object); }
};

/// The one that has this IPv4 address. For any other address, all of them.
AvahiIfIndex interface_of(const std::string& address) {
  AvahiIfIndex index = AVAHI_IF_UNSPEC;
  in_addr wanted{};
  ifaddrs* interfaces = nullptr;
  if (inet_pton(AF_INET, address.c_str(), &wanted) != 1 || getifaddrs(&interfaces) != 0) return index;
  for (const ifaddrs* each = interfaces; each != nullptr; each = each->ifa_next) {
    if (each->ifa_addr != nullptr && each->ifa_addr->sa_family == AF_INET &&
        reinterpret_cast<const sockaddr_in*>(each->ifa_addr)->sin_addr.s_addr == wanted.s_addr)
      index = static_cast<AvahiIfIndex>(if_nametoindex(each->ifa_name));
  }
  freeifaddrs(interfaces);
  return index;
}

/// Looks at Avahi's state after each turn of its loop, which is plainer than acting inside its callbacks.
class Announcer {
 public:
  Announcer(Announcement announcement, std::stop_token stop)
      : what_(std::move(announcement)), stop_(std::move(stop)) {}

  void run() {
    while (loop_ && !stop_.stop_requested()) {
      if (std::chrono::steady_clock::now() >= next_try_) advance();
      avahi_simple_poll_iterate(loop_.get(), kStopPollMilliseconds);
    }
  }

 private:
  void advance() {
    if (!client_) {
      int failure = AVAHI_OK;
      client_.reset(avahi_client_new(avahi_simple_poll_get(loop_.get()), {}, nullptr, nullptr, &failure));
      if (!client_) return try_later(failure);
    }
    const AvahiClientState state = avahi_client_get_state(client_.get());
    if (state == AVAHI_CLIENT_FAILURE) return try_later(avahi_client_errno(client_.get()));
    // Until it runs, Avahi is still claiming the machine's name.
    if (state != AVAHI_CLIENT_S_RUNNING) return group_.reset();

    const int result = group_ ? outcome() : publish();
    if (result == AVAHI_ERR_COLLISION) {
      group_.reset();
      ++number_;
    } else if (result != AVAHI_OK) {
      try_later(result);
    }
  }

  int publish() {
    const char* host = avahi_client_get_host_name(client_.get());
    if (host == nullptr) return avahi_client_errno(client_.get());
    name_ = what_.name + " on " + host;
    for (bool inside_a_letter = false; name_.size() > kMaxLabelBytes || inside_a_letter; name_.pop_back())
      inside_a_letter = (name_.back() & 0xC0) == 0x80;
    if (number_ > 1) name_ += " #" + std::to_string(number_);

    const auto keep_state = [](AvahiEntryGroup* /*group*/, AvahiEntryGroupState state, void* kept) {
      *static_cast<AvahiEntryGroupState*>(kept) = state;
    };
    group_.reset(avahi_entry_group_new(client_.get(), keep_state, &group_state_));
    if (!group_) return avahi_client_errno(client_.get());

    struct Service {
      const char* type;
      int port;
      const char* text;
    };
    const AvahiIfIndex interface = interface_of(what_.address);
    const AvahiProtocol protocol =
        what_.address.find(':') == std::string::npos ? AVAHI_PROTO_INET : AVAHI_PROTO_UNSPEC;
    for (const Service& service :
         {Service{"_osc._udp", what_.osc_port, nullptr}, Service{"_oscjson._tcp", what_.http_port, nullptr},
          Service{"_http._tcp", what_.http_port, "path=/ui/"}}) {
      if (service.port == 0) continue;
      const int result =
          avahi_entry_group_add_service(group_.get(), interface, protocol, {}, name_.c_str(), service.type,
                                        nullptr, nullptr, service.port, service.text, nullptr);
      if (result != AVAHI_OK) return result;
    }
    return avahi_entry_group_commit(group_.get());
  }

  int outcome() {
    if (group_state_ == AVAHI_ENTRY_GROUP_ESTABLISHED) say("announced on the network as \"" + name_ + "\"");
    if (group_state_ == AVAHI_ENTRY_GROUP_COLLISION) return AVAHI_ERR_COLLISION;
    return group_state_ == AVAHI_ENTRY_GROUP_FAILURE ? AVAHI_ERR_FAILURE : AVAHI_OK;
  }

  void try_later(int failure) {
    const bool absent = failure == AVAHI_ERR_NO_DAEMON || failure == AVAHI_ERR_DISCONNECTED;
    say(std::string("not announced on the network: ") +
        (absent ? "avahi-daemon is not running" : avahi_strerror(failure)));
    group_.reset();
    client_.reset();
    next_try_ = std::chrono::steady_clock::now() + kRetry;
  }

  void say(const std::string& news) {
    // Once stopped, this thread may outlive the log.
    if (!stop_.stop_requested() && std::exchange(said_, news) != news) io::log::info(news);
  }

  const Announcement what_;
  const std::stop_token stop_;
  std::string name_;
  int number_ = 1;
  std::string said_;
  std::chrono::steady_clock::time_point next_try_;
  AvahiEntryGroupState group_state_ = AVAHI_ENTRY_GROUP_UNCOMMITED;
  std::unique_ptr<AvahiSimplePoll, Freer<avahi_simple_poll_free>> loop_{avahi_simple_poll_new()};
  std::unique_ptr<AvahiClient, Freer<avahi_client_free>> client_;
  std::unique_ptr<AvahiEntryGroup, Freer<avahi_entry_group_free>> group_;
};

}  // namespace

Zeroconf::Zeroconf(const Announcement& announcement) {
  std::promise<void> ending;
  ended_ = ending.get_future();
  thread_ = std::jthread([announcement, ending = std::move(ending)](const std::stop_token& stop) mutable {
    Announcer(announcement, stop).run();
    ending.set_value();
  });
  pthread_setname_np(thread_.native_handle(), "carillon-avahi");
}

Zeroconf::~Zeroconf() {
  thread_.request_stop();
  if (ended_.wait_for(kLongestWithdrawal) == std::future_status::ready) return;
  io::log::warn("Avahi does not answer; going on without it");
  thread_.detach();
}

}  // namespace carillon::net
