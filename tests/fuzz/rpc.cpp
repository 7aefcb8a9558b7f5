// A protobuf client's stream, sent over loopback to the server in this process. Unlike one on the Unix
// socket, such a client can name no file outside the library.
#include <asio/ip/tcp.hpp>
#include <asio/read.hpp>
#include <asio/write.hpp>

#include "fuzz/field_mutator.h"
#include "fuzz/whole_server.h"
#include "net/osc/big_endian.h"
#include "net/rpc/server.h"

namespace carillon::fuzz {
namespace {

using asio::ip::tcp;
using net::osc::behind_length;
using net::osc::kLengthBytes;

constexpr std::uint64_t kLastId = 0x5EA1'5EA1'5EA1;

/// Takes the whole messages off the front.
std::vector<std::string> take_messages(std::string_view& stream) {
  std::vector<std::string> messages;
  while (stream.size() >= kLengthBytes) {
    const std::size_t size = net::osc::read_big_endian(stream.substr(0, kLengthBytes));
    if (size > stream.size() - kLengthBytes) break;
    messages.emplace_back(stream.substr(kLengthBytes, size));
    stream.remove_prefix(kLengthBytes + size);
  }
  return messages;
}

/// Whether the last request has been answered.
bool check_answers(std::string& received) {
  std::string_view rest = received;
  bool last = false;
  for (const std::string& bytes : take_messages(rest)) {
    v1::ServerMessage message;
    MUST(message.ParseFromString(bytes));
    if (message.reply().has_error()) {
      const v1::Error& error = message.reply().error();
      check_refusal(error.message());
      // What the standard library throws reaches a client with this code too, but names no file.
      MUST(error.code() != v1::Error::CODE_IO || error.message().find('/') != std::string::npos);
    }
    last = last || message.reply().id() == kLastId;
  }
  received = std::string(rest);
  return last;
}

tcp::endpoint free_endpoint(asio::io_context& io) {
  return tcp::acceptor(io, {asio::ip::address_v4::loopback(), 0}).local_endpoint();
}

}  // namespace

void take(std::string_view input) {
  static WholeServer server;
  static const tcp::endpoint endpoint = free_endpoint(server.io());
  static const net::rpc::Server face(server.io(), server.control(), "127.0.0.1", endpoint.port());

  // Requests are carried out in order, so the answer to one more shows that the server is through.
  std::string_view tail = input;
  take_messages(tail);
  v1::Request last;
  last.set_id(kLastId);
  last.mutable_abort();
  const std::string stream = std::string(input.substr(0, input.size() - tail.size())) +
                             behind_length(last.SerializeAsString()) + std::string(tail);

  tcp::socket client(server.io());
  client.connect(endpoint);
  asio::write(client, asio::buffer(stream));
  std::string received;
  const auto read_some = [&] {
    std::optional<std::error_code> outcome;
    asio::async_read(client, asio::dynamic_buffer(received), asio::transfer_at_least(1),
                     [&](std::error_code failure, std::size_t /*bytes*/) { outcome = failure; });
    server.run_until([&] { return outcome.has_value(); });
    return !*outcome;
  };
  while (!check_answers(received)) MUST(read_some());
  client.shutdown(tcp::socket::shutdown_send);
  while (read_some()) check_answers(received);
  server.check_and_reset();
}

std::string mutate(std::string_view input, Dice& dice) {
  std::vector<std::string> messages = take_messages(input);
  if (messages.empty()) return "";
  if (dice.one_in(8)) messages.push_back(dice.one_of(messages));

  const google::protobuf::LogSilencer quiet;
  std::string& chosen = dice.one_of(messages);
  v1::Request request;
  request.ParseFromString(chosen);
  FieldMutator(dice).mutate(request);
  chosen = request.SerializeAsString();

  std::string stream;
  for (const std::string& message : messages) stream += behind_length(message);
  return stream;
}

}  // namespace carillon::fuzz
