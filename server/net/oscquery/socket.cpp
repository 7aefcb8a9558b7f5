#include "net/oscquery/socket.h"

#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>

#include <cmath>

#include "model/path.h"
#include "net/osc/command.h"
#include "net/oscquery/tree.h"

namespace carillon::net::oscquery {
namespace {

constexpr std::size_t kMaxMessageBytes = 65536;
/// With more than this unsent, feedback is left to coalesce.
constexpr std::size_t kBacklog = std::size_t{16} << 10;
constexpr std::chrono::milliseconds kBranchPoll{100};

std::map<std::string, const void*> branches_of(const model::Scene& scene) {
  std::map<std::string, const void*> branches;
  for (const model::Block& block : scene.blocks) branches[model::path_of(block)] = &block.settings->table();
  for (const model::Macro& macro : *scene.macros) {
    const std::string path = "/macro/" + macro.name;
    if (const auto address = model::find_address(scene, path)) branches[path] = address->parameter;
  }
  return branches;
}

/// OSC's feedback is all floats, which suits faders. Here a value has the type that the tree gives it.
std::string as_declared(std::string packet, const model::Scene& scene) {
  const std::string path(osc::address_in(packet));
  const auto address = model::find_address(scene, path);
  if (!address || address->normalised) return packet;
  const model::Kind kind = address->parameter->kind;
  if (kind != model::Kind::integer && kind != model::Kind::toggle) return packet;
  const osc::Argument value = osc::decode(packet).arguments.at(0);
  const auto* number = std::get_if<double>(&value);
  if (number == nullptr) return packet;
  if (kind == model::Kind::integer)
    return osc::encode({path, {static_cast<std::int32_t>(std::lround(*number))}});
  packet = osc::encode({path, {}});
  packet[packet.rfind(',') + 1] = *number != 0 ? 'T' : 'F';
  return packet;
}

}  // namespace

void Socket::start(const control::Caller& caller) {
  try {
    if (!desk_.control.allows(caller))
      throw Error(ErrorCode::denied,
                  "a client on another machine needs a token; run `carillon pair` on the server");
    sender_ = std::make_unique<osc::Sender>(desk_, *this, caller);
  } catch (const Error& error) {
    desk_.control.count_refusal();
    send(osc::encode({std::string(osc::kError), {"", error.what()}}), http::Payload::binary);
    return end();
  }
  branches_ = branches_of(desk_.control.scene());
  watch_branches();
  send_some();
}

void Socket::receive(std::string_view message) {
  reading_ = false;
  if (!sender_) return;
  if (message.starts_with('/') || message.starts_with('#')) {
    sender_->receive(message);
  } else {
    obey(message);
  }
  send_some();
}

void Socket::too_long() {
  if (!sender_) return;
  sender_->refuse("", "a message is at most " + std::to_string(kMaxMessageBytes) + " bytes");
  send_some();
  end();
}

void Socket::sent(std::size_t bytes) {
  unsent_bytes_ -= bytes;
  send_some();
}

void Socket::obey(std::string_view json) {
  google::protobuf::Struct object;
  if (!google::protobuf::util::JsonStringToMessage(std::string(json), &object).ok()) object.Clear();
  const std::string command = (*object.mutable_fields())["COMMAND"].string_value();
  const std::string path = (*object.mutable_fields())["DATA"].string_value();
  if ((command != "LISTEN" && command != "IGNORE") || !path.starts_with('/'))
    return sender_->refuse("",
                           R"(a message is OSC, or {"COMMAND": "LISTEN" or "IGNORE", "DATA": an address})");
  // Some clients listen to every node of the tree. A command has no value to tell.
  if (!is_action(path))
    sender_->receive(osc::encode({command == "LISTEN" ? "/subscribe" : "/unsubscribe", {path}}));
}

void Socket::watch_branches() {
  if (!sender_) return;
  after(kBranchPoll, [this] { watch_branches(); });
  if (unsent_bytes_ >= kBacklog || structure_serial_ == desk_.control.structure_serial()) return;
  structure_serial_ = desk_.control.structure_serial();
  const auto before = std::exchange(branches_, branches_of(desk_.control.scene()));
  const auto tell_those_only_in = [&](const auto& these, const auto& those, std::string_view command) {
    for (const auto& [path, shape] : these) {
      const auto same = those.find(path);
      if (same == those.end() || same->second != shape) tell(command, path);
    }
  };
  tell_those_only_in(before, branches_, "PATH_REMOVED");
  tell_those_only_in(branches_, before, "PATH_ADDED");
  if (before != branches_) tell("PATH_CHANGED", "/");
}

void Socket::tell(std::string_view command, const std::string& path) {
  send(R"({"COMMAND":)" + json_string(command) + R"(,"DATA":)" + json_string(path) + "}",
       http::Payload::text);
}

void Socket::send(std::string message, http::Payload payload) {
  unsent_bytes_ += message.size();
  web_.send(id_, std::move(message), payload);
}

void Socket::send_some() {
  if (!sender_) return;
  while (unsent_bytes_ < kBacklog) {
    std::optional<std::string> packet = sender_->next_packet();
    if (!packet) break;
    send(as_declared(std::move(*packet), desk_.control.scene()), http::Payload::binary);
  }
  if (!sender_->congested() && !std::exchange(reading_, true)) web_.read_next(id_, kMaxMessageBytes);
}

void Socket::end() {
  sender_.reset();
  web_.hang_up(id_);
}

}  // namespace carillon::net::oscquery
