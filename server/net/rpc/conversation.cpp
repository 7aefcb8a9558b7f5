#include "net/rpc/conversation.h"

#include "carillon/v1/carillon.pb.h"
#include "control/limits.h"

namespace carillon::net::rpc {
namespace {

/// With more than this unsent, events are left to coalesce; with more than the next, requests are left
/// unread.
constexpr std::size_t kBacklogForEvents = std::size_t{16} << 10;
constexpr std::size_t kBacklogForRequests = std::size_t{256} << 10;
constexpr std::size_t kMaxUnanswered = 4096;

}  // namespace

Conversation::Conversation(control::Control& control, const control::Caller& caller, Wire& wire)
    : control_(control), wire_(wire) {
  const auto revoked = [this] {
    refuse_and_end({ErrorCode::denied, "this client's pairing has been revoked"});
  };
  try {
    session_ = control.open(caller, {[this] { carry_on(); }, revoked});
    read_if_ready();
  } catch (const Error& error) {
    refuse_and_end(error);
  }
}

void Conversation::receive(std::string_view message) {
  reading_ = false;
  if (!session_) return;
  v1::Request request;
  bool parsed = false;
  {
    const google::protobuf::LogSilencer quiet;  // Or a client could fill the log with text that is not UTF-8.
    parsed = request.ParseFromArray(message.data(), static_cast<int>(message.size()));
  }
  if (parsed) {
    if (request.send_midi().release_on_close()) wire_.watch_closely();
    ++unanswered_;
    session_->handle(std::move(request), [this](const v1::Reply& reply) {
      v1::ServerMessage answer;
      *answer.mutable_reply() = reply;
      send(answer);
      --unanswered_;
    });
  } else {
    refuse({ErrorCode::invalid, "the message is not a carillon.v1.Request, or has text that is not UTF-8"});
  }
  if (!session_->admitted()) return end();
  read_if_ready();
}

void Conversation::too_long() {
  if (!session_) return;
  if (!session_->admitted()) return hello_time_is_up();
  refuse_and_end({ErrorCode::limit, "the message is too long: an upload is at most " +
                                        std::to_string(control::kMaxUploadBytes >> 20) +
                                        " MiB, and a request " +
                                        std::to_string(control::kMaxRequestBytes >> 20) + " MiB"});
}

void Conversation::sent(std::size_t bytes) {
  unsent_bytes_ -= bytes;
  carry_on();
}

void Conversation::hello_time_is_up() {
  if (!session_ || session_->admitted()) return;
  refuse_and_end({ErrorCode::denied, "a client on another machine must first say hello, with a token"});
}

void Conversation::send(const v1::ServerMessage& message) {
  std::string bytes = message.SerializeAsString();
  unsent_bytes_ += bytes.size();
  wire_.send(std::move(bytes));
}

void Conversation::refuse(const Error& error) {
  control_.count_refusal();
  v1::ServerMessage message;
  control::to_message(error, *message.mutable_reply()->mutable_error());
  send(message);
}

void Conversation::refuse_and_end(const Error& error) {
  refuse(error);
  end();
}

void Conversation::end() {
  session_.reset();
  wire_.hang_up();
}

void Conversation::carry_on() {
  if (!session_) return;
  v1::ServerMessage message;
  while (unsent_bytes_ < kBacklogForEvents && session_->next_event(*message.mutable_event())) send(message);
  read_if_ready();
}

void Conversation::read_if_ready() {
  if (reading_ || session_->busy() || unsent_bytes_ > kBacklogForRequests || unanswered_ >= kMaxUnanswered)
    return;
  reading_ = true;
  wire_.read_next(session_->admitted() ? control::kMaxRequestBytes : kMaxHelloBytes);
}

}  // namespace carillon::net::rpc
