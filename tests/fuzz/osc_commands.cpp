// One OSC sender's packets, with four form feeds between them, carried out by the server.
#include <deque>

#include "fuzz/dice.h"
#include "fuzz/whole_server.h"
#include "net/osc/command.h"
#include "net/osc/sender.h"

namespace carillon::fuzz {
namespace {

namespace osc = net::osc;

constexpr std::string_view kBetween = "\f\f\f\f";

/// No wait takes any time on it.
struct HastyLink final : osc::Link {
  void wake() override {}
  void cut() override {}
  void after(std::chrono::nanoseconds /*delay*/, std::function<void()> action) override {
    actions.push_back(std::move(action));
  }

  std::deque<std::function<void()>> actions;
};

void check_replies(osc::Sender& sender) {
  while (const auto packet = sender.next_packet()) {
    for (const osc::Group& group : osc::unpack(*packet)) {
      for (const osc::Message& message : group.messages) {
        if (message.address == osc::kError) check_refusal(std::get<std::string>(message.arguments.back()));
      }
    }
  }
}

void mutate_message(osc::Message& message, Dice& dice) {
  if (dice.one_in(4)) {
    message.address = dice.changed(message.address);
    return;
  }
  auto& arguments = message.arguments;
  if (arguments.empty() || dice.one_in(4)) arguments.resize(1 + dice.below(7), 1);
  osc::Argument& argument = dice.one_of(arguments);
  if (auto* text = std::get_if<std::string>(&argument); text != nullptr && !dice.one_in(4)) {
    *text = dice.changed(*text);
    return;
  }
  const std::array<osc::Argument, 4> others{dice.number<std::int32_t>(), double{dice.number<float>()},
                                            dice.changed(""), osc::Bytes{dice.changed("\x90\x3C\x64")}};
  argument = dice.one_of(others);
}

}  // namespace

void take(std::string_view input) {
  static WholeServer server;
  static osc::Desk desk(server.control());
  {
    HastyLink link;
    osc::Sender sender(desk, link, {control::Transport::osc, "127.0.0.1"});
    while (!input.empty()) sender.receive(take_until(kBetween, input));
    server.run_until([&] {
      for (; !link.actions.empty(); link.actions.pop_front()) link.actions.front()();
      check_replies(sender);
      return !sender.waiting();
    });
  }
  server.check_and_reset();
}

std::string mutate(std::string_view input, Dice& dice) {
  std::vector<std::string> packets;
  while (!input.empty()) packets.emplace_back(take_until(kBetween, input));
  if (packets.empty()) return "";
  if (dice.one_in(8)) packets.push_back(dice.one_of(packets));

  std::string& chosen = dice.one_of(packets);
  auto message = unless_refused([&] { return osc::decode(chosen); });
  if (!message) return "";
  mutate_message(*message, dice);
  chosen = osc::encode(*message);

  std::string stream;
  for (const std::string& packet : packets) stream.append(packet).append(kBetween);
  return stream;
}

}  // namespace carillon::fuzz
