#include "cli/client.h"

#include <cstdlib>

#include "cli/input.h"

namespace carillon::cli {
namespace {

std::string token_for(const Destination& destination) {
  const char* variable = std::getenv("CARILLON_TOKEN");
  std::string token =
      destination.token_file.empty()
          ? text::to_utf8(variable != nullptr ? variable : "")
          : read_text(destination.token_file, "a token file holds what `carillon pair` gave").utf8;
  constexpr const char* kSpace = " \t\r\n";
  token.erase(token.find_last_not_of(kSpace) + 1);
  return token.erase(0, token.find_first_not_of(kSpace));
}

}  // namespace

Socket& Client::socket() {
  if (socket_) return *socket_;
  if (destination_.host.empty()) return socket_.emplace(Socket::to_path(destination_.socket));
  v1::Request hello;
  hello.mutable_hello()->set_token(token_for(destination_));
  Socket& opened = socket_.emplace(Socket::to_host(destination_.host));
  ask(hello);
  return opened;
}

v1::ServerMessage Client::receive(Patience patience) {
  v1::ServerMessage message;
  if (!message.ParseFromString(socket().receive(patience)) ||
      message.kind_case() == v1::ServerMessage::KIND_NOT_SET) {
    throw Failure("the answer is not Carillon's protocol; check the port or the socket");
  }
  if (message.reply().has_error()) throw Refusal(message.reply().error());
  return message;
}

v1::Reply Client::exchange(v1::Request request, Patience patience, const OnEvent& on_event) {
  Socket& connection = socket();
  request.set_id(++last_id_);
  connection.send(request.SerializeAsString());
  while (true) {
    v1::ServerMessage message = receive(patience);
    if (message.has_reply()) return std::move(*message.mutable_reply());
    if (on_event) on_event(message.event());
  }
}

v1::Event Client::next_event() { return receive(std::nullopt).event(); }

v1::Values Client::values(const std::string& path) {
  v1::Request request;
  request.mutable_get()->set_path(path);
  return ask(request).values();
}

v1::Parameters Client::parameters(const std::string& path) {
  v1::Request request;
  request.mutable_list_parameters()->set_path(path);
  return ask(request).parameters();
}

}  // namespace carillon::cli
