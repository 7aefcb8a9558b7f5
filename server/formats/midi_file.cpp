#include "formats/midi_file.h"

#include <algorithm>

#include "formats/riff.h"
#include "midi/message.h"
#include "model/error.h"

namespace carillon::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kTrackId = "MTrk";
constexpr std::size_t kChunkHeaderBytes = 8;
/// A RIFF or MacBinary wrapper puts this much before the header, at the most.
constexpr std::size_t kLongestWrapper = 4096;
constexpr std::uint32_t kDefaultMicrosecondsABeat = 500'000;
constexpr std::uint8_t kSysex = 0xF0;
constexpr std::uint8_t kSysexEnd = 0xF7;
constexpr std::uint8_t kMeta = 0xFF;
constexpr std::uint8_t kMetaEndOfTrack = 0x2F;
constexpr std::uint8_t kMetaTempo = 0x51;
constexpr const char* kStrayBytes = "bytes outside any track were passed over";

std::uint32_t big_endian(std::string_view bytes) {
  std::uint32_t value = 0;
  for (const char byte : bytes) value = value << 8 | static_cast<std::uint8_t>(byte);
  return value;
}

bool starts_with_chunk(std::string_view bytes) {
  if (bytes.starts_with(kTrackId)) return bytes.size() >= kChunkHeaderBytes;
  return bytes.size() >= kChunkHeaderBytes &&
         big_endian(bytes.substr(4, 4)) <= bytes.size() - kChunkHeaderBytes &&
         std::ranges::all_of(bytes.substr(0, 4), [](char letter) { return letter >= ' ' && letter <= '~'; });
}

/// Thrown where a track cannot be read any further.
struct Damage {
  const char* what;
};

/// Gathers the tracks' events by tick, then gives them their times.
class Reader {
 public:
  explicit Reader(std::string_view header)
      : sequential_(big_endian(header.substr(0, 2)) == 2),
        promised_tracks_(big_endian(header.substr(2, 2))),
        division_(big_endian(header.substr(4, 2))) {
    if (big_endian(header.substr(0, 2)) > 2) warn("the file's type is unknown; it is read as type 1");
    if (is_smpte() ? (division_ & 0xFF) == 0 : division_ == 0) {
      warn("the header gives no length for a tick; 96 to the beat are assumed");
      division_ = 96;
    }
  }

  MidiFile read(std::string_view chunks) {
    while (!chunks.empty()) {
      if (!starts_with_chunk(chunks)) {
        warn(kStrayBytes);
        chunks.remove_prefix(std::min(chunks.size(), chunks.find(kTrackId, 1)));
        continue;
      }
      const bool track = chunks.starts_with(kTrackId);
      const std::size_t length = big_endian(chunks.substr(4, 4));
      chunks.remove_prefix(kChunkHeaderBytes);
      chunks.remove_prefix(track ? read_track(chunks, length) : length);
    }
    if (tracks_ < promised_tracks_) {
      warn("the header promises " + std::to_string(promised_tracks_) + " tracks, but there are " +
           std::to_string(tracks_));
    }
    assign_times();
    return std::move(file_);
  }

 private:
  /// A tempo change if `microseconds_a_beat` is not zero, else a message.
  struct Item {
    std::uint64_t tick = 0;
    std::uint32_t offset = 0;
    std::uint32_t size = 0;
    std::uint32_t microseconds_a_beat = 0;
  };

  bool is_smpte() const { return (division_ & 0x8000) != 0; }

  void warn(const std::string& line) {
    if (std::ranges::find(file_.warnings, line) == file_.warnings.end()) file_.warnings.push_back(line);
  }

  /// Returns the bytes that it used. The stated length is trusted only if a chunk, or nothing, follows it.
  std::size_t read_track(std::string_view bytes, std::size_t stated) {
    const bool trusted =
        stated == bytes.size() || (stated < bytes.size() && starts_with_chunk(bytes.substr(stated)));
    const std::string_view track = bytes.substr(0, trusted ? stated : bytes.find(kTrackId));
    rest_ = track;
    tick_ = sequential_ ? last_tick_ : 0;
    running_status_ = 0;
    if (sequential_ && states_tempo_) items_.push_back({tick_, 0, 0, kDefaultMicrosecondsABeat});
    ++tracks_;
    try {
      while (read_event()) last_tick_ = std::max(last_tick_, tick_);
      last_tick_ = std::max(last_tick_, tick_);
      if (track.size() - rest_.size() != stated) warn("a track does not end where its header says");
      if (!trusted && !rest_.empty()) warn(kStrayBytes);
    } catch (const Damage& damage) {
      warn(std::string(damage.what) + "; what comes before it is played");
    }
    drop_unfinished_sysex();
    return track.size() - rest_.size() + std::min(rest_.size(), rest_.find(kTrackId));
  }

  std::string_view take(std::size_t count) {
    if (count > rest_.size()) throw Damage{"a track is cut short"};
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  std::uint8_t take_byte() { return static_cast<std::uint8_t>(take(1).front()); }

  std::uint32_t take_quantity() {
    std::uint32_t value = 0;
    for (int count = 0; count < 4; ++count) {
      const std::uint8_t byte = take_byte();
      value = value << 7 | (byte & 0x7F);
      if (byte < 0x80) return value;
    }
    throw Damage{"a track holds a time or a length that cannot be read"};
  }

  /// False at the end of the track.
  bool read_event() {
    tick_ += take_quantity();
    const bool has_status = rest_.empty() || (rest_.front() & 0x80) != 0;
    const std::uint8_t status = has_status ? take_byte() : running_status_;
    if (status == kMeta) return read_meta();
    if (status == kSysex || status == kSysexEnd) {
      read_sysex(status);
    } else if (status > kSysex) {
      warn("system messages, which do not belong in a file, were passed over");
      take(midi::data_bytes(status));
    } else if (status == 0) {
      warn("data with no status byte was passed over");
      take(1);
    } else {
      read_channel_message(status);
    }
    return true;
  }

  void read_channel_message(std::uint8_t status) {
    running_status_ = status;  // Files count on it to outlast meta events and SysEx, though they should not.
    std::string message(1, static_cast<char>(status));
    for (const char byte : take(midi::data_bytes(status))) {
      if ((byte & 0x80) != 0) warn("values above 127 were read as 127");
      message += (byte & 0x80) != 0 ? '\x7F' : byte;
    }
    add(message);
  }

  bool read_meta() {
    const std::uint8_t type = take_byte();
    const std::string_view payload = take(take_quantity());
    if (type != kMetaTempo) return type != kMetaEndOfTrack;
    if (const std::uint32_t tempo = big_endian(payload.substr(0, 3)); payload.size() >= 3 && tempo != 0) {
      items_.push_back({tick_, 0, 0, tempo});
      states_tempo_ = true;
    } else {
      warn("a tempo that makes no sense was passed over");
    }
    return true;
  }

  /// F0 starts a message. F7 goes on with one, or else holds raw bytes, of which we take whole SysEx only.
  void read_sysex(std::uint8_t status) {
    const std::string_view payload = take(take_quantity());
    if (status == kSysex) {
      drop_unfinished_sysex();
      sysex_ = "\xF0";
    } else if (sysex_.empty() && !payload.starts_with('\xF0')) {
      return;
    }
    sysex_ += payload;
    if (!sysex_.ends_with('\xF7')) return;
    if (std::ranges::count_if(sysex_, [](char byte) { return (byte & 0x80) != 0; }) == 2) {
      add(sysex_);
      sysex_.clear();
    }
    drop_unfinished_sysex();
  }

  void drop_unfinished_sysex() {
    if (!sysex_.empty()) warn("a broken SysEx message was passed over");
    sysex_.clear();
  }

  void add(std::string_view message) {
    items_.push_back(
        {tick_, static_cast<std::uint32_t>(file_.data.size()), static_cast<std::uint32_t>(message.size())});
    file_.data.insert(file_.data.end(), message.begin(), message.end());
  }

  double seconds_a_tick(std::uint32_t microseconds_a_beat) const {
    if (!is_smpte()) return microseconds_a_beat / (1e6 * division_);
    const auto frames = 256 - (division_ >> 8);
    return 1 / ((frames == 29 ? 30000.0 / 1001 : frames) * (division_ & 0xFF));
  }

  void assign_times() {
    std::ranges::stable_sort(items_, {}, &Item::tick);
    // Times count from the last tempo change, so that rounding does not pile up.
    Item tempo{0, 0, 0, kDefaultMicrosecondsABeat};
    double tempo_seconds = 0;
    const auto seconds_at = [&](std::uint64_t tick) {
      return tempo_seconds +
             static_cast<double>(tick - tempo.tick) * seconds_a_tick(tempo.microseconds_a_beat);
    };
    if (states_tempo_) file_.tempos.emplace_back();
    for (const Item& item : items_) {
      const double seconds = seconds_at(item.tick);
      if (item.microseconds_a_beat == 0) {
        file_.events.push_back({seconds, item.offset, item.size});
        continue;
      }
      if (item.tick == tempo.tick) file_.tempos.pop_back();
      file_.tempos.push_back({seconds, static_cast<float>(60e6 / item.microseconds_a_beat)});
      tempo = item;
      tempo_seconds = seconds;
    }
    file_.seconds = seconds_at(last_tick_);
  }

  bool sequential_;
  std::uint32_t promised_tracks_;
  std::uint32_t division_;
  MidiFile file_;
  std::vector<Item> items_;
  std::uint32_t tracks_ = 0;
  std::uint64_t last_tick_ = 0;
  bool states_tempo_ = false;

  // Of the track that is being read.
  std::string_view rest_;
  std::uint64_t tick_ = 0;
  std::uint8_t running_status_ = 0;
  std::string sysex_;
};

}  // namespace

MidiFile read_midi_file(std::string_view bytes, const std::string& origin) {
  constexpr std::size_t kHeaderBytes = 6;
  const auto refusal = [&](const char* cause) { return Error(ErrorCode::invalid, origin + ": " + cause); };
  if (bytes.empty()) throw refusal("this is not a MIDI file: it is empty");
  const auto start = bytes.substr(0, kLongestWrapper).find("MThd\0\0\0"sv);
  if (start == std::string_view::npos) throw refusal("this is not a MIDI file: it has no MThd header");

  // RIFF may put chunks of its own after the one that holds the file.
  std::size_t size = std::string_view::npos;
  if (bytes.starts_with("RIFF") && start >= kChunkHeaderBytes &&
      bytes.substr(start - kChunkHeaderBytes).starts_with("data")) {
    size = little_endian(bytes, start - 4);
  }
  bytes = bytes.substr(start, size);
  if (bytes.size() < kChunkHeaderBytes + kHeaderBytes) throw refusal("the MIDI file ends within its header");

  const std::size_t length = big_endian(bytes.substr(4, 4));
  bytes.remove_prefix(kChunkHeaderBytes);
  return Reader(bytes).read(bytes.substr(
      std::clamp(length, kHeaderBytes, std::min(bytes.size(), bytes.find(kTrackId, kHeaderBytes)))));
}

}  // namespace carillon::formats
