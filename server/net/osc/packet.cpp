#include "net/osc/packet.h"

#include "model/error.h"
#include "net/osc/big_endian.h"

namespace carillon::net::osc {
namespace {

constexpr std::string_view kBundleMark{"#bundle\0", 8};
constexpr std::size_t kHeaderBytes = kBundleMark.size() + sizeof(TimeTag);
constexpr std::uint64_t kSecondsFrom1900To1970 = 2'208'988'800;
constexpr std::uint64_t kNanosecondsPerSecond = 1'000'000'000;

/// Zero is not in the specification, but several libraries send it for "immediately".
bool is_immediate(TimeTag time) { return time <= kImmediately; }

/// Tags wrap in 2036, so they are compared by their signed difference.
bool is_later(TimeTag time, TimeTag than) {
  return !is_immediate(time) && (is_immediate(than) || static_cast<std::int64_t>(time - than) > 0);
}

class Unpacker {
 public:
  std::vector<Group> groups{1};

  void add(std::string_view element, std::size_t group, int depth) {
    if (++elements_ > kMaxMessagesInPacket + 1) {
      throw Error(ErrorCode::limit,
                  "a bundle holds at most " + std::to_string(kMaxMessagesInPacket) + " messages");
    }
    if (element.starts_with(kBundleMark)) {
      add_bundle(element, group, depth + 1);
    } else {
      groups[group].messages.push_back(decode(element));
    }
  }

 private:
  void add_bundle(std::string_view bundle, std::size_t group, int depth) {
    if (depth > kMaxBundleDepth) {
      throw Error(ErrorCode::limit, "bundles nest at most " + std::to_string(kMaxBundleDepth) + " deep");
    }
    if (bundle.size() < kHeaderBytes) throw Error(ErrorCode::invalid, "the bundle ends inside its time tag");
    const TimeTag time = read_big_endian(bundle.substr(kBundleMark.size(), sizeof(TimeTag)));
    if (is_later(time, groups[group].time)) {
      group = groups.size();
      groups.push_back({time});
    }
    for (std::string_view rest = bundle.substr(kHeaderBytes); !rest.empty();) {
      const std::size_t size = read_big_endian(rest.substr(0, kLengthBytes));
      if (kLengthBytes + size > rest.size()) {
        throw Error(ErrorCode::invalid, "the bundle ends inside one of its elements");
      }
      add(rest.substr(kLengthBytes, size), group, depth);
      rest.remove_prefix(kLengthBytes + size);
    }
  }

  std::size_t elements_ = 0;
};

}  // namespace

std::vector<Group> unpack(std::string_view packet) {
  Unpacker unpacker;
  unpacker.add(packet, 0, 0);
  std::erase_if(unpacker.groups, [](const Group& group) { return group.messages.empty(); });
  return std::move(unpacker.groups);
}

std::optional<std::chrono::nanoseconds> time_until(TimeTag time, std::chrono::system_clock::time_point now) {
  const auto since_1970 =
      static_cast<std::uint64_t>(std::chrono::nanoseconds(now.time_since_epoch()).count());
  const TimeTag present = (since_1970 / kNanosecondsPerSecond + kSecondsFrom1900To1970) << 32 |
                          (since_1970 % kNanosecondsPerSecond << 32) / kNanosecondsPerSecond;
  if (!is_later(time, present)) return std::nullopt;
  const TimeTag ahead = time - present;
  return std::chrono::nanoseconds((ahead >> 32) * kNanosecondsPerSecond +
                                  ((ahead & 0xFFFF'FFFF) * kNanosecondsPerSecond >> 32));
}

}  // namespace carillon::net::osc
