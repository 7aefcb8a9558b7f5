#include "io/sequencer_event.h"

#include <algorithm>
#include <bit>

namespace carillon::io {
namespace {

using midi::Status;

constexpr int kMaxSevenBits = 127;
constexpr int kMaxFourteenBits = 16383;

class Writer {
 public:
  explicit Writer(EventBytes& room) : room_(room) {}

  void put(Status status, int channel = 0, unsigned data1 = 0, int data2 = 0) {
    if (channel >= midi::kChannels || data1 > kMaxSevenBits) return;
    const midi::Message message = make_message(status, channel, data1, std::clamp(data2, 0, kMaxSevenBits));
    const std::array bytes{message.status_byte, message.data1, message.data2};
    const int count = 1 + midi::data_bytes(message.status_byte);
    std::copy_n(bytes.begin(), count, room_.begin() + size_);
    size_ += count;
  }

  void put_fourteen_bits(Status status, int channel, std::int64_t value) {
    const auto bits = static_cast<int>(std::clamp<std::int64_t>(value, 0, kMaxFourteenBits));
    put(status, channel, bits & kMaxSevenBits, bits >> 7);
  }

  void put_controller_pair(int channel, int msb_cc, int lsb_cc, int value) {
    const int bits = std::clamp(value, 0, kMaxFourteenBits);
    put(Status::controller, channel, msb_cc, bits >> 7);
    put(Status::controller, channel, lsb_cc, bits & kMaxSevenBits);
  }

  void put_parameter(const snd_seq_ev_ctrl_t& control, int msb_cc, int lsb_cc) {
    if (control.param > kMaxFourteenBits) return;
    put_controller_pair(control.channel, msb_cc, lsb_cc, control.param);
    put_controller_pair(control.channel, midi::cc::kDataMsb, midi::cc::kDataLsb, control.value);
  }

  std::span<const std::uint8_t> bytes() const { return {room_.data(), size_}; }

 private:
  EventBytes& room_;
  std::size_t size_ = 0;
};

/// The length of the printable UTF-8 character that `text` starts with, or 0.
std::size_t character_bytes(std::string_view text) {
  constexpr std::array<char32_t, 5> kLeastCode{0x20, 0, 0xA0, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t ones = std::countl_one(lead);
  if (ones == 1 || ones > 4 || ones > text.size()) return 0;
  char32_t code = lead & (0x7F >> ones);
  for (std::size_t at = 1; at < ones; ++at) {
    if ((text[at] & 0xC0) != 0x80) return 0;
    code = code << 6 | (text[at] & 0x3F);
  }
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  const bool printable = code >= kLeastCode[ones] && code != 0x7F && code <= 0x10FFFF && !surrogate;
  return printable ? std::max<std::size_t>(ones, 1) : 0;
}

/// The kernel cuts a long name wherever its room ends, and devices spell theirs in any encoding.
std::string printable(std::string_view name) {
  name = name.substr(0, name.find_last_not_of(' ') + 1);
  std::string text;
  while (!name.empty()) {
    const std::size_t bytes = character_bytes(name);
    text += bytes > 0 ? name.substr(0, bytes) : "?";
    name.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return text;
}

}  // namespace

std::span<const std::uint8_t> midi_bytes(const snd_seq_event_t& event, EventBytes& room) noexcept {
  namespace cc = midi::cc;
  const snd_seq_ev_note_t& note = event.data.note;
  const snd_seq_ev_ctrl_t& control = event.data.control;
  const auto seven_bits = [&control] { return std::clamp(control.value, 0, kMaxSevenBits); };

  Writer out(room);
  switch (event.type) {
    case SND_SEQ_EVENT_NOTEON: out.put(Status::note_on, note.channel, note.note, note.velocity); break;
    case SND_SEQ_EVENT_NOTEOFF: out.put(Status::note_off, note.channel, note.note, note.velocity); break;
    case SND_SEQ_EVENT_KEYPRESS: out.put(Status::key_pressure, note.channel, note.note, note.velocity); break;
    case SND_SEQ_EVENT_NOTE:
      // A queue would have made two events of it. Sent directly, its duration is on no clock.
      out.put(Status::note_on, note.channel, note.note, note.velocity);
      out.put(Status::note_off, note.channel, note.note, note.off_velocity);
      break;
    case SND_SEQ_EVENT_CONTROL14:
      if (control.param < cc::kLsbOffset) {
        out.put_controller_pair(control.channel, control.param, control.param + cc::kLsbOffset,
                                control.value);
        break;
      }
      [[fallthrough]];
    case SND_SEQ_EVENT_CONTROLLER:
      out.put(Status::controller, control.channel, control.param, control.value);
      break;
    case SND_SEQ_EVENT_NONREGPARAM: out.put_parameter(control, cc::kNrpnMsb, cc::kNrpnLsb); break;
    case SND_SEQ_EVENT_REGPARAM: out.put_parameter(control, cc::kRpnMsb, cc::kRpnLsb); break;
    case SND_SEQ_EVENT_PGMCHANGE: out.put(Status::program, control.channel, control.value); break;
    case SND_SEQ_EVENT_CHANPRESS: out.put(Status::channel_pressure, control.channel, seven_bits()); break;
    case SND_SEQ_EVENT_PITCHBEND:
      out.put_fourteen_bits(Status::bend, control.channel, std::int64_t{control.value} + midi::kBendCentre);
      break;
    case SND_SEQ_EVENT_SONGPOS: out.put_fourteen_bits(Status::song_position, 0, control.value); break;
    case SND_SEQ_EVENT_START: out.put(Status::start); break;
    case SND_SEQ_EVENT_CONTINUE: out.put(Status::resume); break;
    case SND_SEQ_EVENT_STOP: out.put(Status::stop); break;
    case SND_SEQ_EVENT_CLOCK: out.put(Status::clock); break;
    case SND_SEQ_EVENT_RESET: out.put(Status::reset); break;
    case SND_SEQ_EVENT_SENSING: out.put(Status::active_sensing); break;
    case SND_SEQ_EVENT_SYSEX:
      if (!snd_seq_ev_is_variable(&event)) break;
      return {static_cast<const std::uint8_t*>(event.data.ext.ptr), event.data.ext.len};
    default: break;
  }
  return out.bytes();
}

snd_seq_event_t event_of(midi::Message message) noexcept {
  snd_seq_event_t event{};
  const int channel = message.channel();
  const auto [status_byte, data1, data2] = message;
  switch (message.status()) {
    case Status::note_on: snd_seq_ev_set_noteon(&event, channel, data1, data2); break;
    case Status::note_off: snd_seq_ev_set_noteoff(&event, channel, data1, data2); break;
    case Status::key_pressure: snd_seq_ev_set_keypress(&event, channel, data1, data2); break;
    case Status::controller: snd_seq_ev_set_controller(&event, channel, data1, data2); break;
    case Status::program: snd_seq_ev_set_pgmchange(&event, channel, data1); break;
    case Status::channel_pressure: snd_seq_ev_set_chanpress(&event, channel, data1); break;
    case Status::bend:
      snd_seq_ev_set_pitchbend(&event, channel, message.fourteen_bits() - midi::kBendCentre);
      break;
    default: event.type = SND_SEQ_EVENT_NONE;
  }
  return event;
}

std::string device_name(std::string_view client, std::string_view port) {
  return printable(client) + ":" + printable(port);
}

std::string unused_name(const std::string& name, const std::function<bool(const std::string&)>& taken) {
  std::string candidate = name;
  for (int number = 2; taken(candidate); ++number) candidate = name + " #" + std::to_string(number);
  return candidate;
}

}  // namespace carillon::io
