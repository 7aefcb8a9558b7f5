// Standard MIDI Files: whatever is read is whole messages, in order, at finite times.
#include "formats/midi_file.h"

#include <cmath>

#include "fuzz/target.h"
#include "midi/message.h"

namespace carillon::fuzz {
namespace {

void check_message(std::span<const std::uint8_t> bytes) {
  MUST(bytes.size() >= 2 && bytes.front() >= 0x80 && bytes.front() <= 0xF0);
  const bool sysex = bytes.front() == 0xF0;
  MUST(sysex ? bytes.back() == 0xF7 : std::ssize(bytes) == 1 + midi::data_bytes(bytes.front()));
  for (const std::uint8_t byte : bytes.subspan(1, bytes.size() - (sysex ? 2 : 1))) MUST(byte < 0x80);
}

}  // namespace

void take(std::string_view input) {
  const auto file = unless_refused([&] { return formats::read_midi_file(input, "a.mid"); }, "a.mid: ");
  if (!file) return;

  MUST(std::isfinite(file->seconds) && file->seconds >= 0);
  MUST(file->data.size() <= 2 * input.size());
  double last = 0;
  for (const formats::MidiFile::Event& event : file->events) {
    MUST(event.seconds >= last && event.seconds <= file->seconds);
    MUST(event.offset + event.size <= file->data.size());
    check_message(file->bytes(event));
    last = event.seconds;
  }
  MUST(std::ranges::is_sorted(file->tempos, {}, &formats::MidiFile::Tempo::seconds));
  MUST(file->tempos.empty() || file->tempos.front().seconds == 0);
  for (const formats::MidiFile::Tempo& tempo : file->tempos)
    MUST(std::isfinite(tempo.beats_a_minute) && tempo.beats_a_minute > 0);
  for (const std::string& warning : file->warnings) check_refusal(warning);
}

}  // namespace carillon::fuzz
