// A Standard MIDI File as one list of timed messages.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace carillon::formats {

struct MidiFile {
  /// One whole message: a channel message with its status byte, or SysEx from F0 to F7.
  struct Event {
    double seconds = 0;
    std::uint32_t offset = 0;  ///< Into `data`.
    std::uint32_t size = 0;
  };
  struct Tempo {
    double seconds = 0;
    float beats_a_minute = 120;
  };

  std::vector<Event> events;  ///< In time order. The tracks of type 2 follow one another.
  std::vector<std::uint8_t> data;
  std::vector<Tempo> tempos;          ///< In time order. Empty if the file states none.
  double seconds = 0;                 ///< Where the last track ends.
  std::vector<std::string> warnings;  ///< One line for each kind of damage that was read past.

  std::span<const std::uint8_t> bytes(const Event& event) const {
    return std::span(data).subspan(event.offset, event.size);
  }
};

/// Reads types 0, 1 and 2, bare or in a RIFF wrapper, and as much of a damaged file as there is.
/// Throws, with `origin` in front, if the bytes are not a MIDI file.
MidiFile read_midi_file(std::string_view bytes, const std::string& origin);

}  // namespace carillon::formats
