#include "net/osc/command.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>

#include "control/held_notes.h"
#include "midi/message.h"
#include "model/error.h"
#include "model/number_text.h"
#include "model/path.h"
#include "model/spelling.h"
#include "net/osc/pattern.h"
#include "net/osc/view.h"

namespace carillon::net::osc {
namespace {

using Kind = Command::Kind;

constexpr int kHighestDataByte = 127;
constexpr int kDefaultVelocity = 100;
/// A smaller number after /subscribe is a button's value.
constexpr int kLowestReplyPort = 1024;

std::optional<double> number_in(const Argument& argument) {
  if (const auto* whole = std::get_if<std::int32_t>(&argument)) return *whole;
  if (const auto* real = std::get_if<double>(&argument)) return *real;
  return std::nullopt;
}

/// Reads a message's arguments in order.
class Reader {
 public:
  Reader(const Message& message, std::string_view expected) : rest_(message.arguments), expected_(expected) {}

  std::size_t left() const { return rest_.size(); }

  /// The next argument if it has this type. Else null, and it stays the next.
  template <class Type>
  const Type* take_if() {
    return left() > 0 && std::holds_alternative<Type>(rest_[0]) ? &std::get<Type>(take()) : nullptr;
  }

  const std::string& text() {
    const auto* text = take_if<std::string>();
    if (text == nullptr) throw mismatch();
    return *text;
  }

  double number() {
    const std::optional<double> number = number_in(take());
    if (!number) throw mismatch();
    if (!std::isfinite(*number)) throw invalid("NaN and infinity are refused");
    return *number;
  }

  int integer(const std::string& name, int low, int high) { return rounded(number(), name, low, high); }
  int integer_or(int absent, const std::string& name, int low, int high) {
    return left() > 0 ? integer(name, low, high) : absent;
  }

  /// False for a button's release.
  bool pressed() { return left() == 0 || number() != 0; }

  void finish() const {
    if (left() > 0) throw mismatch();
  }

  static int rounded(double number, const std::string& name, int low, int high) {
    if (std::round(number) >= low && std::round(number) <= high) return static_cast<int>(std::round(number));
    throw invalid(name + " must be " + std::to_string(low) + " to " + std::to_string(high) + ", not " +
                  model::number_text(static_cast<float>(number)));
  }

 private:
  Error mismatch() const { return invalid("takes " + std::string(expected_)); }

  const Argument& take() {
    if (left() == 0) throw mismatch();
    const Argument& next = rest_[0];
    rest_ = rest_.subspan(1);
    return next;
  }

  std::span<const Argument> rest_;
  std::string_view expected_;
};

/// Any velocity above zero sounds, however it rounds.
void make_note(Command& command, int channel, int key, double velocity) {
  const int data =
      velocity > 0 ? static_cast<int>(std::clamp<double>(std::round(velocity), 1, kHighestDataByte)) : 0;
  const auto note =
      midi::make_message(data > 0 ? midi::Status::note_on : midi::Status::note_off, channel - 1, key, data);
  command.midi = {static_cast<char>(note.status_byte), static_cast<char>(note.data1),
                  static_cast<char>(note.data2)};
}

void read_note_on(Reader& reader, Command& command) {
  const int key = reader.integer("the key", 0, kHighestDataByte);
  const double velocity = reader.left() > 0 ? reader.number() : kDefaultVelocity;
  make_note(command, reader.integer_or(1, "the channel", 1, midi::kChannels), key, velocity);
}

// Many senders give a note-off a velocity, most often 0. To refuse that would leave their note hanging.
void read_note_off(Reader& reader, Command& command) {
  const int key = reader.integer("the key", 0, kHighestDataByte);
  if (reader.left() == 2) reader.number();
  const double channel = reader.left() > 0 ? reader.number() : 0;
  make_note(command, channel == 0 ? 1 : Reader::rounded(channel, "the channel", 1, midi::kChannels), key, 0);
}

void read_midi(Reader& reader, Command& command) {
  std::string& bytes = command.midi;
  do {
    const auto* packed = reader.take_if<Bytes>();
    bytes += packed != nullptr ? packed->data
                               : std::string(1, static_cast<char>(reader.integer("a byte", 0, 255)));
  } while (reader.left() > 0);
  const auto status_byte = static_cast<std::uint8_t>(bytes[0]);
  if (status_byte <= kHighestDataByte) throw invalid("MIDI must start with a status byte, 128 or more");
  // Senders that always give three bytes pad a program change, and the padding would select program 0.
  if (bytes.size() == 3 && midi::data_bytes(status_byte) == 1 && bytes[2] == 0) bytes.pop_back();
}

void read_button(Reader& reader, Command& command) {
  if (!reader.pressed()) command.kind = Kind::nothing;
}

void read_clear_routes(Reader& reader, Command& command) {
  command.change.mutable_clear_routes();
  read_button(reader, command);
}

void read_filters(Reader& reader, v1::Route& route) {
  route.set_channel(reader.integer_or(0, "the channel", 0, midi::kChannels));
  route.set_note_low(reader.integer_or(0, "the lowest key", 0, kHighestDataByte));
  route.set_note_high(reader.integer_or(kHighestDataByte, "the highest key", 0, kHighestDataByte));
  route.set_transpose(reader.integer_or(0, "the transposition", -kHighestDataByte, kHighestDataByte));
}

void read_add_route(Reader& reader, Command& command) {
  v1::Route& route = *command.change.mutable_add_route();
  route.set_device(reader.text());
  route.set_part(reader.text());
  read_filters(reader, route);
}

void read_add_output_route(Reader& reader, Command& command) {
  v1::Route& route = *command.change.mutable_add_route();
  route.set_device(reader.text());
  route.set_output(reader.text());
  read_filters(reader, route);
  route.set_output_channel(reader.integer_or(0, "the output channel", 0, midi::kChannels));
}

void read_remove_route(Reader& reader, Command& command) {
  command.change.set_remove_route(reader.integer("the id", 0, std::numeric_limits<int>::max()));
}

void read_subscription(Reader& reader, Command& command) {
  if (const auto* prefix = reader.take_if<std::string>()) command.prefix += *prefix;
  command.prefix.erase(command.prefix.find_last_not_of('/') + 1);
  while (reader.left() > 0) {
    const int number = reader.integer("the port", 0, std::numeric_limits<std::uint16_t>::max());
    if (number == 0) command.kind = Kind::nothing;
    if (number >= kLowestReplyPort) command.port = number;
  }
}

struct Method {
  std::string_view address;
  Kind kind;
  void (*read)(Reader&, Command&) = read_button;
  std::string_view arguments = "no argument, or one number from a button";

  /// A button cannot send a string, so a subscription's prefix may follow in the address: /subscribe/norm.
  bool answers_to(std::string_view sent) const {
    return read == read_subscription ? is_under(sent, address) && !is_pattern(sent) : sent == address;
  }
};

constexpr std::array kMethods{
    Method{"/note_on", Kind::midi, read_note_on, "numbers: key, velocity, [channel]"},
    Method{"/note_off", Kind::midi, read_note_off, "numbers: key, [channel]"},
    Method{"/midi", Kind::midi, read_midi, "a MIDI message, a blob, or bytes as numbers"},
    Method{"/begin", Kind::begin},
    Method{"/commit", Kind::commit},
    Method{"/abort", Kind::abort},
    Method{"/route/add", Kind::change, read_add_route, "device, part, [channel, low, high, transpose]"},
    Method{"/route/add_output", Kind::change, read_add_output_route,
           "device, output, [channel, low, high, transpose, output channel]"},
    Method{"/route/remove", Kind::change, read_remove_route, "one number: the route's id"},
    Method{"/route/clear", Kind::change, read_clear_routes},
    Method{"/subscribe", Kind::subscribe, read_subscription, "[prefix], [port]"},
    Method{"/unsubscribe", Kind::unsubscribe, read_subscription, "[prefix], [port]"},
    Method{"/panic", Kind::panic},
    Method{"/undo", Kind::undo},
    Method{"/redo", Kind::redo},
    Method{kStatus, Kind::status},
};

constexpr std::array<std::string_view, 4> kParameterRoots{"/part", "/fx", "/macro", "/"};

bool is_numbered(std::string_view address, std::string_view stem) {
  return address.starts_with(stem) && address.size() > stem.size() &&
         address.find_first_not_of("0123456789", stem.size()) == std::string_view::npos;
}

/// What TouchOSC sends unasked: keep-alives, the accelerometer, page changes and touches.
bool is_chatter(const Message& message, const model::Scene& scene) {
  const std::string& address = message.address;
  return address == "/ping" || address == "/accxyz" || is_numbered(address, "/") ||
         is_numbered(address, "/pager") || (address.ends_with("/z") && !model::find_address(scene, address));
}

/// Two programs that answered each other's answers would never stop.
bool is_our_own_answer(const Message& message) {
  const bool has_text =
      !message.arguments.empty() && std::holds_alternative<std::string>(message.arguments[0]);
  return message.address == kError || message.address == kRouteAdded ||
         (has_text && (message.address == kStatus || view_of(message.address) == kLabel));
}

Command key_button(const Message& message) {
  const std::optional<double> key =
      model::parse_number(message.address.substr(message.address.rfind('/') + 1));
  Reader reader(message, "one number: the velocity from 0 to 1, where 0 releases");
  Command command{Kind::midi, message.address};
  make_note(command, 1, Reader::rounded(key.value_or(-1), "the key", 0, kHighestDataByte),
            reader.number() * kHighestDataByte);
  reader.finish();
  return command;
}

Command parameter(const Message& message) {
  if (message.arguments.empty()) return {Kind::query, message.address};
  if (view_of(message.address) == kLabel) throw invalid("a label can only be read");
  Reader reader(message, "one number or string to set it, or nothing to read it");
  Command command{Kind::change, message.address};
  v1::SetParameter& set = *command.change.mutable_set();
  set.set_path(message.address);
  if (const auto* text = reader.take_if<std::string>()) {
    set.mutable_value()->set_text(*text);
  } else {
    set.mutable_value()->set_number(reader.number());
  }
  reader.finish();
  return command;
}

Error unknown(const std::string& address) {
  std::vector<std::string> known{"/tempo"};
  for (const Method& method : kMethods) known.emplace_back(method.address);
  for (const std::string_view root : {"/part", "/fx", "/macro", "/norm", "/key"}) {
    known.push_back(std::string(root) + address.substr(std::min(address.find('/', 1), address.size())));
  }
  std::erase(known, address);
  const std::string suggestion = model::did_you_mean(address, known);
  return {ErrorCode::not_found,
          "no such address" + (suggestion.empty() ? "; `carillon list` shows the parameters" : suggestion)};
}

}  // namespace

Command interpret(const Message& message, const model::Scene& scene) {
  if (is_chatter(message, scene) || is_our_own_answer(message)) return {};
  const auto* method =
      std::ranges::find_if(kMethods, [&](const Method& each) { return each.answers_to(message.address); });
  if (method != kMethods.end()) {
    Reader reader(message, method->arguments);
    Command command{method->kind, message.address};
    command.prefix = message.address.substr(method->address.size());
    method->read(reader, command);
    reader.finish();
    return command;
  }
  if (is_numbered(message.address, "/key/")) return key_button(message);
  if (is_under(message.address, "/key")) throw invalid("a key is one of /key/0 to /key/127");
  const bool among_parameters = !view_of(message.address).empty() || is_pattern(message.address) ||
                                model::find_address(scene, message.address) ||
                                std::ranges::any_of(kParameterRoots, [&](std::string_view root) {
                                  return is_under(message.address, root);
                                });
  if (!among_parameters) throw unknown(message.address);
  return parameter(message);
}

std::string releases_among(const std::vector<Message>& messages, const model::Scene& scene) {
  std::string releases;
  for (const Message& message : messages) {
    try {
      const std::string bytes = interpret(message, scene).midi;
      const auto found = control::releases_in(std::vector<std::uint8_t>(bytes.begin(), bytes.end()));
      releases.append(found.begin(), found.end());
    } catch (const Error&) {
      continue;  // It has been refused already.
    }
  }
  return releases;
}

}  // namespace carillon::net::osc
